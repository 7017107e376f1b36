"""Where results go."""

from pydantic import Field

from bci_online.settings import Settings


class OutputSettings(Settings):
    pub: str = "tcp://127.0.0.1:5555"
    control: str = "tcp://127.0.0.1:5556"
    lsl: bool = True
    """Also offer the predictions as an LSL stream."""
    undecided_below: float = Field(0, ge=0, le=1)
    """Flag predictions and feedback whose best probability is lower."""
