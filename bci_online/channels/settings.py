"""Where the signal comes from, and which of its columns are EEG."""

from typing import Literal

from pydantic import Field

from bci_online.settings import Settings


class InputSettings(Settings):
    eeg: str | None = None
    """The EEG stream's name, live or within an XDF file. Needed only when several fit."""
    markers: str | None = None
    """The marker stream's name. Needed only when several fit."""
    names: tuple[str, ...] | None = None
    """Names for the stream's first columns, in place of those it declares."""
    channels: tuple[str, ...] | None = None
    """Use only these channels."""
    exclude: tuple[str, ...] = ()
    trigger: str | None = None
    """The channel whose edges are markers, if it is not recognised by its name."""
    unit: Literal["V", "mV", "uV", "nV"] | None = None
    """In place of the declared unit."""
    rate: float | None = Field(None, gt=0)
    """In place of the declared rate, for a stream that declares none."""
