"""When to ask, and about which trials a person can still be asked."""

from collections.abc import Callable, Sequence

import numpy as np
from pydantic import Field

from bci_online.protocol.messages import Query, Reason
from bci_online.settings import Settings
from bci_online.trial import Trial

THINNED_SHARE = 0.25
"""Of the budget, once more labels would not help. The rest keep the estimate current."""
CHECK_EVERY = 4
CONTRADICTION = 0.2
"""A cue whose class was predicted with less than this share of chance may have been missed."""

Choose = Callable[[Sequence[Trial], int, np.random.Generator], list[int]]
"""Picks up to so many of the candidates, by position."""


class QuerySettings(Settings):
    warmup: int = Field(4, ge=0, le=10_000)
    """Cued trials for each class, or copied letters, before free use."""
    budget: float = Field(0.2, ge=0, le=1)
    """Questions for each uncued trial. At 1, every trial is asked about."""
    batch: int = Field(1, ge=1, le=100)
    memory: int = Field(6, ge=1, le=1000)
    """How many trials back the person can remember."""
    expiry: float = Field(30, gt=0)
    """Seconds for which a question stays open."""
    below: float = Field(1, gt=0, le=1)
    """Ask only about trials predicted with at most this probability."""
    adaptive: bool = True
    """Thin the questions out when learning has settled, and pick a few of them at random."""
    reconfirm: bool = True
    """Ask about a cued trial that strongly contradicts the model."""
    seed: int = Field(0, ge=0)


class Scheduler:
    """Never asks more than `budget` questions for each uncued trial so far, plus one batch."""

    def __init__(self, settings: QuerySettings) -> None:
        self._settings = settings
        self._credit = 0.0
        self.asked = 0
        self.open: dict[int, Query] = {}

    def earn(self, thinned: bool) -> None:
        """Count one uncued trial. Little is saved up: a burst of questions is unwelcome."""
        share = THINNED_SHARE if thinned and self._settings.adaptive else 1
        self._credit = min(self._credit + share * self._settings.budget, 2 * self._settings.batch)

    def ask(self, trials: Sequence[Trial], now: float, choose: Choose) -> list[Query]:
        """The questions to put now that the last of `trials` has ended."""
        chosen, reason = self._pick(trials, choose)
        self._credit -= len(chosen)
        self.asked += len(chosen)
        expires = now + self._settings.expiry
        queries = [
            Query(trial=t.number, onset=t.onset, label=t.predicted, expires=expires, reason=reason)
            for t in chosen
        ]
        self.open |= {query.trial: query for query in queries}
        return queries

    def expire(self, now: float, latest: int) -> list[int]:
        """Close the questions that timed out, or whose trial the person has forgotten."""
        forgotten = latest - self._settings.memory
        over = [n for n, query in self.open.items() if query.expires <= now or n <= forgotten]
        for number in over:
            del self.open[number]
        return over

    def _pick(self, trials: Sequence[Trial], choose: Choose) -> tuple[list[Trial], Reason]:
        settings, latest = self._settings, trials[-1]
        if settings.budget == 1:
            return [] if latest.cued else [latest], "doubt"
        if self.open or settings.budget == 0:
            return [], "doubt"
        if latest.cued:
            affordable = self._credit > -1e-9 and settings.reconfirm
            return [latest] if affordable and _contradicts(latest) else [], "reconfirm"
        candidates = [trial for trial in trials[-settings.memory :] if self._askable(trial)]
        if self._credit < 1e-9 or not candidates:
            return [], "doubt"
        # Seeded by the trial, so that a resumed session asks as the first would have.
        rng = np.random.default_rng([settings.seed, latest.number])
        if (
            settings.adaptive
            and settings.below == 1
            and self.asked % CHECK_EVERY == CHECK_EVERY - 1
        ):
            # Doubtful trials say little about whether confident predictions are right.
            return [candidates[rng.integers(len(candidates))]], "check"
        return [candidates[at] for at in choose(candidates, settings.batch, rng)], "doubt"

    def _askable(self, trial: Trial) -> bool:
        settled = trial.origin or trial.question or trial.faults
        return not settled and (trial.confidence or 0) <= self._settings.below


def _contradicts(trial: Trial) -> bool:
    if trial.faults or trial.label is None or trial.label not in trial.probabilities:
        return False
    return trial.probabilities[trial.label] * len(trial.probabilities) < CONTRADICTION
