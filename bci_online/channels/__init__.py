"""Which columns of a stream are EEG, and where they are on the head."""

from bci_online.channels.layout import MAX_CHANNELS, MAX_RATE, choose_layout
from bci_online.channels.settings import InputSettings

__all__ = ["MAX_CHANNELS", "MAX_RATE", "InputSettings", "choose_layout"]
