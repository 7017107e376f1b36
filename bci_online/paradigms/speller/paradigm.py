"""The speller as the engine sees it."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bci_online.active.strategies.base import Pool
from bci_online.arrays import Floats
from bci_online.classifiers.base import Fitted
from bci_online.config import Config
from bci_online.dsp.signal import Signal
from bci_online.errors import ConfigError, RequestError, suggest
from bci_online.markers import Marker
from bci_online.model import Model
from bci_online.model.steps import Softmax
from bci_online.paradigms.base import Paradigm
from bci_online.paradigms.speller import remarks
from bci_online.paradigms.speller.epochs import Epochs
from bci_online.paradigms.speller.events import End, Event, Flash, Start
from bci_online.paradigms.speller.grid import Grid
from bci_online.paradigms.speller.letter import MIN_FLASHES, Letter
from bci_online.paradigms.speller.reader import Reader
from bci_online.paradigms.speller.tally import Tally, flash_scores
from bci_online.paradigms.speller.training import fit_model
from bci_online.protocol.messages import Evidence, Message
from bci_online.source import Layout
from bci_online.trial import Trial

MAX_PENDING = 100_000
DISORDER_SECONDS = 5
"""A marker stamped this long after its successor has a wrong stamp, and would block the rest."""
TRAINING_FLASHES = 5000
"""A refit uses the latest labelled letters that hold about this many."""


class Speller(Paradigm):
    """Works through the markers strictly in their order, each once its signal has arrived.

    So it makes no difference whether they come before or after their EEG.
    """

    def __init__(self, config: Config, layout: Layout) -> None:
        self._grid = Grid(config.speller.grid)
        super().__init__(self._grid.symbols)
        self._config = config
        self._epochs = Epochs(config, layout)
        self._reported: Counter[str] = Counter()
        self.cancel()

    def cancel(self) -> None:
        self._reader = Reader(self.marker_faults)
        self._pending: deque[Event] = deque()
        self._letter: Letter | None = None
        self._tally: Tally | None = None
        """None once the letter is decided."""
        self._scored_until = -math.inf

    def mark(self, marker: Marker) -> bool:
        events = self._reader.read(marker)
        for event in events or ():
            while self._pending and self._pending[-1].time > event.time + DISORDER_SECONDS:
                self._pending.pop()
                self.marker_faults["without signal"] += 1
            if len(self._pending) < MAX_PENDING:
                self._pending.append(event)
            else:
                self.marker_faults["without signal"] += 1
        return events is not None

    def due(self) -> float | None:
        if not self._pending:
            return None
        event = self._pending[0]
        if isinstance(event, Flash) and self._tally:
            return self._epochs.complete_at(event.time)
        return max(event.time, self._scored_until)

    def advance(self, signal: Signal, model: Model | None) -> Iterator[Trial | Message]:
        event = self._pending.popleft()
        if isinstance(event, Start):
            self._letter, self._tally = Letter(event, self._grid), Tally(self._grid)
        elif self._letter and isinstance(event, End):
            yield from self._end(self._letter, model)
        elif self._letter and not isinstance(event, End):
            self._letter.add(event)
            if isinstance(event, Flash) and self._tally:
                yield from self._score(event, self._letter, self._tally, signal, model)

    def observe(self, trial: Trial) -> Trial:
        symbols, epoch = trial.data["groups"].shape[1], trial.data["epochs"].shape[1:]
        self._grid.settle(symbols)
        self.classes = self._grid.symbols
        if symbols != len(self.classes) or epoch != self._epochs.shape:
            raise ConfigError(
                "the saved letters were made with another speller.grid, speller.rate or signal; "
                "keep that session's settings, or start without it"
            )
        self._epochs.learn(trial.data["epochs"])
        return trial

    def admit(self, label: str) -> None:
        # Before the grid is settled, a label can only come from a saved session.
        if self._grid.settled and label not in self.classes:
            raise RequestError(
                f"the grid has no symbol {label[:100]!r}; {suggest(label, self.classes)}"
            )

    def warmed_up(self, labels: Counter[str]) -> bool:
        return labels.total() >= self._config.queries.warmup

    def fit(self, trials: Sequence[Trial], classes: tuple[str, ...]) -> Model | None:
        epochs, targets, count = [], [], 0
        for trial in reversed(trials):
            if trial.label is not None and not trial.faults and count < TRAINING_FLASHES:
                epochs.append(trial.data["epochs"])
                targets.append(trial.data["groups"][:, classes.index(trial.label)] > 0)
                count += len(epochs[-1])
        if not count:
            return None
        in_order = np.concatenate(epochs[::-1], dtype=float), np.concatenate(targets[::-1])
        return fit_model(self._config, *in_order, classes)

    def pool(self, model: Model, candidates: Sequence[Trial], trials: Sequence[Trial]) -> Pool:
        """A letter's features are the evidence for each symbol."""

        def evidence(letters: Sequence[Trial]) -> Floats:
            rows = [flash_scores(model, t.data["epochs"]) @ t.data["groups"] for t in letters]
            return np.array(rows).reshape(len(letters), len(model.classes))

        labelled = [t for t in trials if t.label in model.classes and not t.faults]
        return Pool(
            evidence(candidates),
            lambda: evidence(labelled),
            np.array([model.classes.index(trial.label) for trial in labelled], int),
            Fitted((), (Softmax(),)),
            self._config.classifier,
        )

    def reduction(self) -> dict[str, Any]:
        return self._epochs.reduction() | {"grid": self._grid.rows}

    def _score(
        self, flash: Flash, letter: Letter, tally: Tally, signal: Signal, model: Model | None
    ) -> Iterator[Trial | Message]:
        self._scored_until = self._epochs.complete_at(flash.time)
        if (response := self._epochs.cut(signal, flash.time)) is None:
            self.marker_faults["without signal"] += 1
            return
        tally.add(flash, response)
        if model is None:
            return
        posterior = tally.posterior(model)
        best = max(posterior, key=posterior.__getitem__)
        count, settings = len(tally.flashes), self._config.speller
        yield Evidence(onset=letter.onset, flashes=count, label=best, probabilities=posterior)
        sure = count >= MIN_FLASHES and posterior[best] >= settings.sure
        sure &= not (response.artefact or tally.spoiled)
        # A copied letter runs to its end: calibration wants its flashes.
        if sure and settings.early_stopping and not letter.copied:
            yield self._decide(letter, tally, model)

    def _end(self, letter: Letter, model: Model | None) -> Iterator[Trial | Message]:
        settled, tally = self._grid.settled, self._tally
        if letter.close():
            self.classes = self._grid.symbols
            self.marker_faults.update(letter.faults())
            if tally and tally.groups().any(1).sum() >= MIN_FLASHES:
                yield self._decide(letter, tally, model)
            elif tally:
                yield remarks.skipped(letter)
            if not settled:
                yield from remarks.about_grid(self._grid)
            yield from remarks.about_target(letter)
        if fresh := self.marker_faults - self._reported:
            self._reported += fresh
            yield remarks.about_markers(fresh)
        self._letter = self._tally = None

    def _decide(self, letter: Letter, tally: Tally, model: Model | None) -> Trial:
        self._tally, target = None, letter.target
        return Trial(
            letter.onset,
            tally.data(letter.onset, model),
            cued=target is not None,
            label=target,
            probabilities=tally.posterior(model) if model else {},
            faults=("artefact",) if tally.spoiled else (),
            repaired=tuple(sorted(tally.repaired)),
        )
