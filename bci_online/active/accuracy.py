"""Estimating accuracy from labels that were asked for because their trials were hard.

The share of correct answers would be far too low. But questions are chosen by what the model
predicted, so the labels do show, without bias, how far a given confidence can be trusted. That
is one number, a sharpness that scales the log probabilities. Its posterior, applied to all
recent predictions, asked about or not, gives the estimate. The interval adds the luck of so
many trials, so that it can be held against the share of them that was right.
"""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from bci_online.arrays import Floats
from bci_online.protocol.messages import Accuracy
from bci_online.trial import Trial

RECENT_TRIALS = 50
RECENT_LABELS = 40
MIN_LABELS = 3
SHARPNESS = np.linspace(0, 3, 31)
LOG_PRIOR = -0.5 * ((SHARPNESS - 1) / 0.7) ** 2
NINETY_PER_CENT = 1.645
LAPSE = 0.03
"""The share of trials that are wrong however sure the model is: slips and wrong answers."""


def estimate_accuracy(trials: Sequence[Trial]) -> Accuracy | None:
    """Pass any number of trials: only the latest are looked at."""
    predicted = list(islice((t for t in reversed(trials) if t.probabilities), RECENT_TRIALS))
    classes = list(predicted[0].probabilities) if predicted else []
    # People volunteer a label when the prediction was wrong, so corrections are no sample.
    sampled = (
        trial
        for trial in reversed(trials)
        if trial.origin in ("cue", "answer") and trial.probabilities and trial.label in classes
    )
    checked = list(islice(sampled, RECENT_LABELS))
    if len(checked) < MIN_LABELS:
        return None
    truth = np.array([classes.index(trial.label) for trial in checked if trial.label])
    odds = _odds([*checked, *predicted], classes)
    best = 1 / odds.sum(0)
    right = odds[truth, np.arange(len(checked))] * best[: len(checked)]
    log_posterior = LOG_PRIOR + np.log((1 - LAPSE) * right + LAPSE / len(classes)).sum(0)
    posterior = np.exp(log_posterior - log_posterior.max())
    posterior /= posterior.sum()
    accuracies = best[len(checked) :].mean(0)
    low, middle, high = np.interp([0.05, 0.5, 0.95], posterior.cumsum() - posterior / 2, accuracies)
    # A few trials that all look right prove little, so their share is drawn towards a half.
    doubts = 2 * (1 - len(predicted) / RECENT_TRIALS)
    share = (middle * len(predicted) + doubts) / (len(predicted) + 2 * doubts)
    luck = NINETY_PER_CENT * np.sqrt(share * (1 - share) / len(predicted))
    return Accuracy(
        estimate=middle,
        low=max(0.0, middle - np.hypot(middle - low, luck)),
        high=min(1.0, middle + np.hypot(high - middle, luck)),
        chance=1 / len(classes),
    )


def _odds(trials: Sequence[Trial], classes: list[str]) -> Floats:
    """Against the likeliest class, as (classes, trials, sharpness)."""
    given = [[trial.probabilities.get(name, 0.0) for trial in trials] for name in classes]
    logarithms = np.log(np.maximum(given, 1e-6))
    return np.exp((logarithms - logarithms.max(0))[..., None] * SHARPNESS)
