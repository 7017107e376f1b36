"""Whether more labels would still help."""

from bci_online.protocol.messages import Accuracy

MIN_LABELS = 24
GOOD_ENOUGH = 0.85
"""For the low end of the interval."""
LABELS_A_CLASS = 25
"""With fewer, a model that hardly changes may only be held by its prior."""
LABELS_BETWEEN_CHECKS = 10
SETTLED_CHURN = 0.02
"""The share of recent trials that the last labels may have reclassified."""
LABELS_AFTER_UPSET = 8
CHANCE_MARGIN = 0.3
"""Of the way from chance to perfect."""


class Progress:
    def __init__(self) -> None:
        self.churn = 1.0
        self._labels_wanted = MIN_LABELS

    def upset(self, labels: int) -> None:
        """The signal has shifted, or the person has corrected an error: learn some more."""
        self._labels_wanted = max(self._labels_wanted, labels + LABELS_AFTER_UPSET)

    def settled(self, labels: int, accuracy: Accuracy | None) -> bool:
        if labels < self._labels_wanted or accuracy is None or at_chance(labels, accuracy):
            return False
        steady = self.churn <= SETTLED_CHURN and labels * accuracy.chance >= LABELS_A_CLASS
        return steady or accuracy.low >= GOOD_ENOUGH


def at_chance(labels: int, accuracy: Accuracy | None) -> bool:
    if labels < MIN_LABELS or accuracy is None:
        return False
    return accuracy.estimate < accuracy.chance + CHANCE_MARGIN * (1 - accuracy.chance)
