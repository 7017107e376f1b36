"""The settings of the P300 speller."""

from bci_online.settings import Settings


class SpellerSettings(Settings):
    early_stopping: bool = True
