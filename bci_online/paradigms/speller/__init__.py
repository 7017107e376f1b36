"""The P300 speller: a trial is a letter, decided by the responses to many flashes."""

from bci_online.paradigms.speller.paradigm import Speller
from bci_online.paradigms.speller.script import SpellerScript

__all__ = ["Speller", "SpellerScript"]
