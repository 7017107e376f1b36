"""What the engine needs from a paradigm, and what rehearsing a recording needs."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from bci_online.active.strategies.base import Pool
from bci_online.arrays import Floats
from bci_online.dsp.signal import Signal
from bci_online.markers import Marker
from bci_online.model import Model
from bci_online.protocol.messages import Message
from bci_online.trial import Trial


class Paradigm(ABC):
    """Turns markers into trials, and labelled trials into a model."""

    def __init__(self, classes: tuple[str, ...]) -> None:
        self.classes = classes
        """Those declared or met so far."""
        self.notes: list[str] = []
        """What the operator should know about this set-up."""
        self.marker_faults: Counter[str] = Counter()
        self.shifted = False
        """Whether the latest trials look unlike those before them."""
        self.wants_refit = False
        """Whether the latest trial calls for a refit although no label changed."""

    @abstractmethod
    def mark(self, marker: Marker) -> bool:
        """Take a marker in canonical form. False if it means nothing here."""

    @abstractmethod
    def due(self) -> float | None:
        """The time that the signal must reach before `advance` has work to do."""

    @abstractmethod
    def advance(self, signal: Signal, model: Model | None) -> Iterator[Trial | Message]:
        """Do the work that was due. A trial comes with its prediction, and without a number."""

    @abstractmethod
    def cancel(self) -> None:
        """Drop whatever is under way."""

    @abstractmethod
    def observe(self, trial: Trial) -> Trial:
        """Learn from a trial without its label, and fill in `derived`. Also used to resume."""

    @abstractmethod
    def admit(self, label: str) -> None:
        """Make sure that `label` is among the classes, or raise `RequestError`."""

    @abstractmethod
    def warmed_up(self, labels: Counter[str]) -> bool:
        """Whether this many labels of each class complete the warm-up."""

    @abstractmethod
    def fit(self, trials: Sequence[Trial], classes: tuple[str, ...]) -> Model | None:
        """None while too little is known. Runs on another thread, so it changes nothing."""

    @abstractmethod
    def pool(self, model: Model, candidates: Sequence[Trial], trials: Sequence[Trial]) -> Pool:
        """The candidates under `model`, beside the labelled ones among `trials`."""

    @abstractmethod
    def reduction(self) -> dict[str, Any]:
        """What a client needs, beyond the filters, to reduce a trial to the model's input."""

    def realign(self, model: Model) -> Model:
        """The model under the present alignment; the same object if that changes nothing."""
        return model

    def needs_cues(self) -> bool:
        """Whether a session that was asked to skip its warm-up must have one all the same."""
        return False

    def retract(self, label: str) -> None:  # noqa: B027
        """No trial has this label any more."""

    def prime(self, signal: Signal, stop: int) -> None:  # noqa: B027
        """See the first full window of signal, which ends before the index `stop`."""

    def feedback(self, signal: Signal, stop: int, model: Model) -> Floats | None:
        """Class probabilities from the window that ends before the index `stop`."""
        return None


@dataclass(frozen=True)
class Cue:
    """A trial in a recording. `onset` is the one that the paradigm will give it."""

    onset: float
    label: str | None


class Script(ABC):
    """Reads the truth from a recording's markers, and hides it."""

    @abstractmethod
    def cues(self, markers: Sequence[Marker], answers: Sequence[int] = ()) -> list[Cue]:
        """Every trial, in order. `answers` supply the classes that the markers withhold."""

    @abstractmethod
    def warmup_length(self, labels: Sequence[str | None]) -> int:
        """How many of these trials the warm-up takes."""

    @abstractmethod
    def showing(self, markers: Sequence[Marker], cues: Sequence[Cue]) -> list[Marker]:
        """The markers, rewritten to reveal exactly the labels of `cues`, and no others."""

    def classes(self, labels: Sequence[str | None]) -> tuple[str, ...]:
        """The classes that these trials hold, where the paradigm must be told."""
        return ()
