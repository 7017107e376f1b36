"""Real-time calibration for brain-computer interfaces.

The public Python API is the names below and `bci_online.estimators`. The rest is internal.
"""

from bci_online.client import Client
from bci_online.errors import BciError, RequestError

__all__ = ["BciError", "Client", "RequestError"]
