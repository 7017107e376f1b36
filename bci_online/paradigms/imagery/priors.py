"""The ERD map and earlier sessions, as one prior on the weights of tangent vectors."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import expit

from bci_online.arrays import Floats, Ints
from bci_online.classifiers.bayes import WeightPrior, targets_of
from bci_online.paradigms.imagery.erd_prior import ErdPrior
from bci_online.paradigms.imagery.transfer import SessionPrior, free_spreads, mean_square

ERD_CORRELATION = 0.4
"""Of the ERD map's score with the class: about 70% right, of two classes. Tuned."""
CORRELATION_SPREAD = 0.12
"""Of any such correlation, from one person or day to the next. Tuned."""
FREE_VARIANCE = 0.36
"""The share of the targets' variance that weights of no known shape may explain. Tuned."""
RECENT_TRIALS = 200
YOUNG_MEAN_TRIALS = 4
"""With this many trials in the reference mean, the priors count for about half. Tuned."""
HANDS = ("left", "right")


class Priors:
    """Immutable. A source is the ERD map or an earlier session."""

    def __init__(self, erd: ErdPrior, sessions: Sequence[SessionPrior]) -> None:
        self._erd, self._spreads = erd, erd.spreads()
        self._sessions = [session for session in sessions if session.correlation > 0]

    def classes(self, cued: tuple[str, ...]) -> tuple[str, ...]:
        """Those that can be told apart without labels, of the cued ones if there are several."""
        sources = [self._erd.weights(cued if len(cued) > 1 else HANDS)]
        sources += [session.weights for session in self._sessions]
        if len(cued) < 2:
            return next((tuple(s) for s in sources if s and {*cued} <= s.keys()), ())
        told = {name for s in sources if len(s.keys() & cued) > 1 for name in s}
        return tuple(name for name in cued if name in told)

    def gather(self, tangents: Sequence[Floats], labelled: Sequence[int]) -> tuple[Floats, Floats]:
        """The labelled tangent vectors and the recent ones, each as (n_trials, n_features)."""
        recent = range(len(tangents))[-RECENT_TRIALS:]
        wanted = sorted({*labelled, *recent})
        rows = np.reshape([tangents[at] for at in wanted], (-1, len(self._spreads)))
        # Copying takes a quarter of a refit, so no row is copied twice if all have labels.
        known = rows if len(labelled) == len(rows) else rows[np.searchsorted(wanted, labelled)]
        return known, rows[len(rows) - len(recent) :]

    def on_weights(
        self, classes: tuple[str, ...], recent: Floats, labelled: Floats, codes: Ints
    ) -> WeightPrior:
        """With P_k the weights of source k, scaled so that their scores have variance 1:

            W = r unit(sum_k v_k r_k^2 P_k) + sum_k a_k P_k + free weights
            a_k ~ N(0, CORRELATION_SPREAD^2 / n_sources)

        r_k is the correlation with the class that source k is expected to have, r their weighted
        mean, and v_k the probability that it applies today. `recent` (n_trials, n_features) sets
        the scales and needs no labels.
        """
        erd = _contrasts(self._erd.weights(classes), classes, recent)
        parts, correlations = ([], []) if erd is None else ([erd], [ERD_CORRELATION])
        shares = [ERD_CORRELATION**2] * len(parts)
        for session in self._sessions:
            if (weights := _contrasts(session.weights, classes, recent)) is None:
                continue
            correlation = session.correlation
            log_odds = _log_odds_valid(labelled @ weights, codes, correlation)
            parts.append(weights)
            correlations.append(correlation)
            shares.append(expit(log_odds) * correlation**2 + 1e-12)
        variance = FREE_VARIANCE + (0 if parts else ERD_CORRELATION**2)
        spreads = free_spreads(self._spreads, recent, variance)
        if not parts:
            return WeightPrior(
                np.zeros((len(spreads), len(classes))), spreads, np.zeros((len(spreads), 0))
            )
        correlation = min(np.average(correlations, weights=shares), np.sqrt(sum(shares)))
        # Against a reference mean of a few trials, a score says little.
        correlation *= (len(recent) + 0.5) / (len(recent) + YOUNG_MEAN_TRIALS)
        mean = correlation * _unit(np.tensordot(shares, parts, 1), recent)
        directions = np.hstack(parts) * CORRELATION_SPREAD / np.sqrt(len(parts) * len(classes))
        return WeightPrior(mean, spreads, directions)


def _contrasts(
    weights: Mapping[str, Floats], classes: tuple[str, ...], recent: Floats
) -> Floats | None:
    """(n_features, n_classes), or None if fewer than two of the classes are known."""
    known = [name for name in classes if name in weights]
    if len(known) < 2:
        return None
    rows = np.array([weights.get(name, weights[known[0]]) for name in classes])
    return _unit(rows.T @ _projector(weights, classes), recent)


def _projector(weights: Mapping[str, Floats], classes: tuple[str, ...]) -> Floats:
    """Onto the differences among the classes that have weights."""
    known = np.array([name in weights for name in classes], float)
    return np.diag(known) - np.outer(known, known) / known.sum()


def _unit(weights: Floats, recent: Floats) -> Floats:
    """So that each class's score has variance 1, on average."""
    total = mean_square(((recent @ weights) ** 2).sum(1), (weights**2).sum())
    return weights * np.sqrt(weights.shape[1] / total)


def _log_odds_valid(scores: Floats, codes: Ints, correlation: float) -> float:
    """The log Bayes factor of targets ~ N(correlation * scores, 1) against N(0, 1)."""
    count = scores.shape[1]
    expected = correlation * scores
    return float((expected * (targets_of(codes, count) - expected / 2)).sum() * (1 - 1 / count))
