"""Estimating accuracy from labels that were asked for because their trials were hard.

The share of correct answers would be far too low. But questions are chosen by what the model
predicted, so the labels do show, without bias, how far a given confidence can be trusted. That
is one number, a sharpness that scales the log probabilities. Its posterior, applied to all
recent predictions, asked about or not, gives the estimate and its interval.
"""

from collections.abc import Sequence

import numpy as np

from bci_online.arrays import Floats
from bci_online.protocol.messages import Accuracy
from bci_online.trial import Trial

RECENT_TRIALS = 50
RECENT_LABELS = 60
MIN_LABELS = 3
SHARPNESS = np.linspace(0, 3, 46)
LOG_PRIOR = -0.5 * ((SHARPNESS - 1) / 0.8) ** 2
LAPSE = 0.03
"""The share of trials that are wrong however sure the model is: slips and wrong answers."""


def estimate_accuracy(trials: Sequence[Trial]) -> Accuracy | None:
    predicted = [trial for trial in trials if trial.probabilities]
    # People volunteer a label when the prediction was wrong, so corrections are no sample.
    checked = [t for t in predicted if t.origin in ("cue", "answer") and t.label is not None]
    if len(checked) < MIN_LABELS:
        return None
    classes = list(predicted[-1].probabilities)
    checked = [trial for trial in checked if trial.label in classes][-RECENT_LABELS:]
    truth = np.array([classes.index(trial.label) for trial in checked if trial.label], int)
    likelihoods = _sharpened(checked, classes)[:, np.arange(len(checked)), truth]
    log_posterior = LOG_PRIOR + np.log(likelihoods).sum(1)
    posterior = np.exp(log_posterior - log_posterior.max())
    posterior /= posterior.sum()
    accuracies = _sharpened(predicted[-RECENT_TRIALS:], classes).max(2).mean(1)
    low, high = np.interp([0.05, 0.95], posterior.cumsum() - posterior / 2, accuracies)
    return Accuracy(estimate=posterior @ accuracies, low=low, high=high, chance=1 / len(classes))


def _sharpened(trials: Sequence[Trial], classes: list[str]) -> Floats:
    """Probabilities as (sharpness, trials, classes)."""
    given = [[trial.probabilities.get(name, 0.0) for name in classes] for trial in trials]
    clipped = np.clip(given, 1e-6, 1).reshape(len(trials), len(classes))
    powers = clipped ** SHARPNESS[:, None, None]
    return (1 - LAPSE) * powers / powers.sum(2, keepdims=True) + LAPSE / len(classes)
