"""Where results go."""

from pydantic import Field

from bci_online.protocol import DEFAULT_CONTROL, DEFAULT_PUB
from bci_online.settings import Settings


class OutputSettings(Settings):
    pub: str = DEFAULT_PUB
    control: str = DEFAULT_CONTROL
    lsl: bool = True
    """Also offer the predictions as an LSL stream."""
    undecided_below: float = Field(0, ge=0, le=1)
    """Flag predictions and feedback whose best probability is lower."""
