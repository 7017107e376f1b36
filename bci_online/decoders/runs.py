"""Undoing what a long run of one class does to the alignment.

The running mean takes in the class's own effect, until the class looks like rest. How much it has
taken in follows from the classes of the latest trials, known or guessed, and is added back.
"""

from dataclasses import dataclass, field

import numpy as np

from bci_online.arrays import Floats, Ints
from bci_online.decoders.alignment import MEMORY
from bci_online.model import Model, Steps, run

RUN_TRIALS = 4 * MEMORY
ROUNDS = 6
UNUSUAL = (2.0, 3.5)
"""Standard deviations of a class's share between which a run goes from unlikely to certain."""


@dataclass(frozen=True, eq=False)
class FittedModel(Model):
    """A model that remembers what is needed to correct its scores."""

    uncorrected: Steps = ()
    effect: float = 0.0
    """How much a class raises its own score over the others'."""
    labels: dict[int, int] = field(default_factory=dict)
    """From the numbers of the latest trials to their classes, where known."""


def class_effect(scores: Floats, link: Steps) -> float:
    """As the model sees it, so that unlabelled trials count too."""
    if not len(scores):
        return 0.0
    deviations = run(link, scores) - 1 / scores.shape[1]
    return float((deviations * scores).sum(1).mean() / (1 - 1 / scores.shape[1]))


def absorbed(model: FittedModel, scores: Floats, numbers: Ints, counts: Ints) -> Floats:
    """What the mean has taken from each class's score, after these trials.

    `counts` says how many trials were in the mean once each had joined it.
    """
    size = scores.shape[1]
    rates = 1 / np.minimum(counts + 1, MEMORY)[:, None]
    left = np.cumprod(1 - rates, axis=0)
    known = [at for at, number in enumerate(numbers.tolist()) if number in model.labels]
    truth = np.eye(size)[[model.labels[number] for number in numbers[known].tolist()]]
    excess = np.zeros((len(scores) + 1, size))
    for _ in range(ROUNDS):
        shares = run(model.link, scores + model.effect * excess[:-1])
        shares[known] = truth
        excess[1:] = left * np.cumsum(rates * (shares - 1 / size) / left, axis=0)
    # Drift also looks like an excess of one class, so what chance could give is left alone.
    by_chance = np.sqrt(rates[-1, 0] / 2 * (size - 1)) / size
    belief = np.interp(excess[-1].max() / by_chance, UNUSUAL, (0, 1))
    return model.effect * belief * excess[-1]
