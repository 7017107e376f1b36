"""Query strategies. To add one, list it in `AnyStrategy`."""

from bci_online.active.strategies.margin import Margin
from bci_online.active.strategies.random import Random

AnyStrategy = Margin | Random
