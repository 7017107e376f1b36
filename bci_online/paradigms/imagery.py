"""Motor imagery: a cue, a window after it, and one covariance a band."""

import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bci_online.active.strategies.base import Pool
from bci_online.arrays import Floats
from bci_online.classifiers.base import Fitted
from bci_online.config import Config
from bci_online.decoders.imagery import EarlierSession, ImageryDecoder
from bci_online.dsp.screen import Screen
from bci_online.dsp.signal import Signal
from bci_online.errors import RequestError, suggest
from bci_online.markers import Marker
from bci_online.model import Model
from bci_online.paradigms.base import Paradigm
from bci_online.paradigms.cues import BOOKKEEPING, REJECTED, SAME_CUE_SECONDS, CueBook
from bci_online.protocol.messages import Message, Notice
from bci_online.source import Layout
from bci_online.trial import Trial

GAP, HOPELESS = 0.25, 0.9
"""With this share of its samples missing, a trial is not trained on, or not even predicted."""
MAX_PENDING = 1000
SAMPLES_PER_CYCLE = 8
"""Of the highest band. Samples beyond that add time to a covariance, and no information."""


@dataclass(frozen=True)
class _Pending:
    onset: float
    first: float
    last: float
    length: int
    label: str | None
    rejected: bool


class Imagery(Paradigm):
    def __init__(
        self,
        config: Config,
        layout: Layout,
        classes: tuple[str, ...] = (),
        earlier: Sequence[EarlierSession] = (),
    ) -> None:
        super().__init__(classes or tuple(config.classes or ()))
        self._config, self._layout = config, layout
        self._meant = set(self.classes)
        self._book = CueBook(config)
        self._screen = Screen()
        self._decoder = ImageryDecoder(config, layout.names, earlier, self.classes)
        self._pending: list[_Pending] = []
        self._last_onset = -np.inf
        self._reject_next = False
        self._offset, self._length = self._in_samples(*config.signal.window)
        highest = max(high for _, high in config.signal.bands)
        self._stride = max(1, int(layout.rate // (SAMPLES_PER_CYCLE * highest)))
        self.notes = self._decoder.notes

    def mark(self, marker: Marker) -> bool:
        meaning = self._book.read(marker.text)
        if meaning is None:
            self._reject_next |= marker.text == REJECTED
            return marker.text in BOOKKEEPING or marker.text == REJECTED
        if meaning.label is not None:
            self.admit(meaning.label)
            self._meant.add(meaning.label)
        if abs(marker.time - self._last_onset) < SAME_CUE_SECONDS:
            self.marker_faults["doubled"] += 1
            self._pending = [
                replace(cue, label=cue.label or meaning.label)
                if cue.onset == self._last_onset
                else cue
                for cue in self._pending
            ]
            return True
        offset, length = self._offset, self._length
        if meaning.seconds and meaning.seconds < self._config.signal.window[1]:
            offset, length = self._in_samples(0, max(meaning.seconds, 0.1))
        first = marker.time + offset / self._layout.rate
        last = first + (length - 1) / self._layout.rate
        cue = _Pending(marker.time, first, last, length, meaning.label, self._reject_next)
        bisect.insort(self._pending, cue, key=lambda cue: cue.last)
        if len(self._pending) > MAX_PENDING:
            self._pending.pop()
            self.marker_faults["without signal"] += 1
        self._last_onset, self._reject_next = marker.time, False
        return True

    def due(self) -> float | None:
        return self._pending[0].last if self._pending else None

    def advance(self, signal: Signal, model: Model | None) -> Iterator[Trial | Message]:
        cue = self._pending.pop(0)
        epoch = signal.cut(cue.first, cue.length, self._stride)
        if epoch.missing > HOPELESS:
            self.marker_faults["without signal"] += 1
            text = f"there is no EEG for the trial at {cue.onset:.2f} s, so it was skipped"
            yield Notice(level="warning", code="trial-skipped", text=text)
            return
        covariance, repaired = self._reduce(epoch.samples)
        faults = {
            "gap": epoch.missing > GAP,
            "artefact": self._screen.is_artefact(covariance),
            "rejected": cue.rejected,
        }
        trial = Trial(
            cue.onset,
            {"covariance": covariance},
            cued=cue.label is not None,
            label=cue.label,
            faults=tuple(name for name, found in faults.items() if found),
            repaired=repaired,
        )
        if model is not None:
            probabilities = model.probabilities(covariance[None])[0].tolist()
            trial = replace(
                trial, probabilities=dict(zip(model.classes, probabilities, strict=True))
            )
        yield trial

    def cancel(self) -> None:
        self._pending.clear()
        self._last_onset, self._reject_next = -np.inf, False

    def observe(self, trial: Trial) -> Trial:
        covariance = trial.data["covariance"]
        self._screen.learn(covariance)
        derived = self._decoder.observe(covariance, usable=not trial.faults)
        self.shifted, self.wants_refit = self._decoder.shifted, self._decoder.wants_refit
        return replace(trial, derived=derived)

    def admit(self, label: str) -> None:
        if label in self.classes:
            return
        if not self._book.allows(label):
            choices = self.classes if len(self.classes) > 1 else self._book.markers
            raise RequestError(f"there is no class {label[:100]!r}; {suggest(label, choices)}")
        try:
            self._config.check_class_count(len(self.classes) + 1)
        except ValueError as error:
            raise RequestError(str(error)) from error
        self.classes = self._book.classes([*self.classes, label])

    def needs_cues(self) -> bool:
        return self.fit((), self.classes) is None

    def retract(self, label: str) -> None:
        """A class that only a slip of the finger brought in leaves with that label."""
        if label not in self._meant:
            self.classes = tuple(name for name in self.classes if name != label)

    def warmed_up(self, labels: Counter[str]) -> bool:
        wanted = self._config.queries.warmup
        enough = all(labels[name] >= wanted for name in self.classes)
        return wanted == 0 or (enough and len(self.classes) > 1)

    def fit(self, trials: Sequence[Trial], classes: tuple[str, ...]) -> Model | None:
        usable = [trial for trial in trials if not trial.faults]
        return self._decoder.fit([t.derived for t in usable], [t.label for t in usable], classes)

    def pool(self, model: Model, candidates: Sequence[Trial], trials: Sequence[Trial]) -> Pool:
        labelled = [t for t in trials if t.label in model.classes and not t.faults]
        features = self._decoder.features(model, [trial.derived for trial in candidates])
        return Pool(
            features,
            lambda: (
                self._decoder.features(model, [trial.derived for trial in labelled])
                if labelled
                else features[:0]
            ),
            np.array([model.classes.index(trial.label) for trial in labelled], int),
            Fitted(model.classifier, model.link),
            self._config.classifier,
        )

    def reduction(self) -> dict[str, Any]:
        return {
            "reduce": "covariance",
            "offset": self._offset,
            "length": self._length,
            "stride": self._stride,
        }

    def realign(self, model: Model) -> Model:
        return self._decoder.realign(model)

    def prime(self, signal: Signal, stop: int) -> None:
        self._decoder.prime(self._reduce(signal.window(stop, self._length, self._stride))[0])

    def feedback(self, signal: Signal, stop: int, model: Model) -> Floats:
        covariance, _ = self._reduce(signal.window(stop, self._length, self._stride))
        return model.probabilities(covariance[None])[0]

    def _reduce(self, samples: Floats) -> tuple[Floats, tuple[str, ...]]:
        """The repaired covariance, and the channels that needed it."""
        by_band = samples.transpose(1, 0, 2)
        covariance = by_band.mT @ by_band / len(samples)
        bad = self._screen.bad_channels(covariance)
        names = tuple(self._layout.names[at] for at in bad.nonzero()[0])
        return self._screen.repair(covariance, bad), names

    def _in_samples(self, start: float, end: float) -> tuple[int, int]:
        return round(start * self._layout.rate), max(2, round((end - start) * self._layout.rate))
