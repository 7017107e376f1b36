"""Paradigms turn markers into trials and scores into decisions."""

from collections.abc import Sequence

from bci_online.config import Config
from bci_online.decoders.imagery import EarlierSession
from bci_online.paradigms.base import Paradigm, Script
from bci_online.paradigms.cues import CueBook
from bci_online.paradigms.imagery import Imagery
from bci_online.paradigms.speller import Speller, SpellerScript
from bci_online.source import Layout


def make_paradigm(
    config: Config, layout: Layout, classes: tuple[str, ...], earlier: Sequence[EarlierSession]
) -> Paradigm:
    if config.paradigm == "p300":
        return Speller(config, layout)
    return Imagery(config, layout, classes, earlier)


def make_script(config: Config) -> Script:
    return SpellerScript(config) if config.paradigm == "p300" else CueBook(config)
