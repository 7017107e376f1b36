"""What every classifier offers."""

from abc import abstractmethod
from typing import ClassVar, Literal, NamedTuple

from bci_online.arrays import Floats, Ints
from bci_online.model import Steps
from bci_online.settings import Settings

Output = Literal["scores", "posteriors", "distances"]
"""What a strategy can need: a one-against-all score a class, posterior probabilities of the
classifier's own, or signed distances from a maximum-margin plane."""


class Fitted(NamedTuple):
    scores: Steps
    """(trials, features) to (trials, classes), also when there are two classes."""
    link: Steps
    """Scores to probabilities."""


class Classifier(Settings):
    name: str
    gives: ClassVar[frozenset[Output]]

    @abstractmethod
    def fit(self, features: Floats, labels: Ints) -> Fitted:
        """Learn from (trials, features) and labels 0 to k-1, each present at least once.

        The same input gives the same model.
        """
