"""The one object that `run`, `evaluate` and resuming all drive."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from bci_online.active.progress import at_chance
from bci_online.active.scheduler import QuerySettings
from bci_online.arrays import Floats
from bci_online.config import Config
from bci_online.decoders.imagery import EarlierSession
from bci_online.dsp.health import channel_health, signal_warnings
from bci_online.dsp.signal import MAX_CHUNK_SECONDS, Signal
from bci_online.engine import warnings
from bci_online.engine.announcer import Announcer
from bci_online.engine.learner import FitJob, FitResult, Learner
from bci_online.engine.ledger import Ledger
from bci_online.engine.stray_markers import StrayMarkers
from bci_online.errors import RequestError
from bci_online.markers import NOTE_PREFIX, Marker, canonical
from bci_online.model import Model
from bci_online.paradigms import make_paradigm
from bci_online.protocol import messages
from bci_online.protocol.messages import Message, Notice
from bci_online.source import Layout
from bci_online.trial import Trial

FEEDBACK_HERTZ = 10
FAR_AHEAD_SECONDS = 120
JUMP_SECONDS = 1.0
"""Stamps further apart than this, in either direction, are a break in the signal."""


class Engine:
    """Hands each message to `emit` as soon as it is known, the most urgent first.

    What it predicts does not depend on how the samples are cut into chunks.
    """

    def __init__(
        self,
        config: Config,
        layout: Layout,
        emit: Callable[[Message], None],
        classes: tuple[str, ...] = (),
        earlier: Sequence[EarlierSession] = (),
    ) -> None:
        self.paradigm = make_paradigm(config, layout, classes, earlier)
        if config.queries.warmup == 0 and self.paradigm.needs_cues():
            config = config.with_queries(warmup=QuerySettings().warmup)
            self.paradigm = make_paradigm(config, layout, classes, earlier)
            emit(warnings.warmup_needed(config.queries.warmup))
        self.config, self.layout, self._emit = config, layout, emit
        self.paused = False
        self._sections = config.signal.design(layout.rate)
        start, end = config.signal.window
        self._window = max(2, round((end - start) * layout.rate))
        self.signal = Signal(layout, self._sections, end - start)
        self._ledger = Ledger(config.queries, emit)
        self._learner = Learner(self.paradigm, self._announce)
        self._strays = StrayMarkers(config.paradigm)
        self._inherited: list[Trial] = []
        self._next_tick = float(self._window)
        self._primed = False
        self._announcer = Announcer(config, layout, emit)
        for note in self.paradigm.notes:
            emit(Notice(level="info", code="set-up", text=note))

    @property
    def trials(self) -> Sequence[Trial]:
        return self._ledger.trials

    @property
    def queries(self) -> list[messages.Query]:
        """Those still open."""
        return list(self._ledger.scheduler.open.values())

    @property
    def model_message(self) -> messages.ModelUpdate | None:
        return self._announcer.last_model

    @property
    def fitting(self) -> bool:
        """Whether a refit is due or under way."""
        return self._learner.stale or self._learner.busy

    def push_samples(self, stamps: Floats, samples: Floats, feedback: bool = True) -> None:
        """Take (samples, every column of the source). Feedback can be skipped to catch up."""
        for piece in self._pieces(stamps):
            if self.signal.newest is not None:
                if stamps[piece.start] < self.signal.newest - JUMP_SECONDS:
                    self._jump_back(self.signal.newest - stamps[piece.start])
                elif stamps[piece.start] > self.signal.newest + JUMP_SECONDS:
                    self.signal.restart_filters()
            self.signal.append(stamps[piece], samples[piece])
            self._catch_up(feedback)

    def push_marker(self, marker: Marker) -> None:
        """Take a marker, before or after the signal that it belongs to."""
        if self.paused or not math.isfinite(marker.time):
            return
        text = canonical(marker.text)
        if text.startswith(NOTE_PREFIX):
            return
        try:
            understood = self.paradigm.mark(Marker(marker.time, text))
        except RequestError as error:
            self._emit(Notice(level="warning", code="marker-refused", text=str(error)))
            return
        if not understood and (remark := self._strays.note(text)):
            self._emit(remark)
        self._catch_up(feedback=False)

    def label(self, number: int, label: str | None) -> None:
        """Answer a question or correct any trial. Raises `RequestError`."""
        before = self._ledger.find(number).label
        if label is not None:
            self.paradigm.admit(label)
        self._learner.stale |= self._ledger.label(number, label)
        if before and all(trial.label != before for trial in (*self._inherited, *self.trials)):
            self.paradigm.retract(before)

    def pause(self, paused: bool) -> None:
        """While paused, the signal is followed but markers start no trials."""
        self.paused = paused
        if paused:
            self.paradigm.cancel()

    def interrupt(self) -> None:
        """What follows is not a continuation: another file, or a clock that was reset."""
        self.signal.forget()
        self.paradigm.cancel()
        self._ledger.expire(math.inf)
        self._next_tick = float(self.signal.count + self._window)

    def take_job(self) -> FitJob | None:
        """The refit that is due, if any. Install its result before taking another."""
        return self._learner.job([*self._inherited, *self.trials]) if self._learner.stale else None

    def install(self, result: FitResult) -> None:
        self._learner.install(result)
        if result.churn is not None:
            self._ledger.progress.churn = result.churn
        if result.error:
            self._emit(warnings.refit_failed(result.error))

    def restore(
        self, trials: Sequence[Trial], model: Model | None, inherited: Sequence[Trial] = ()
    ) -> None:
        """Go on from saved trials and their model, before any samples.

        `inherited` trials come from another session: they are trained on, and not counted.
        """
        for trial in (*inherited, *trials):
            if trial.label is not None:
                self.paradigm.admit(trial.label)
        self._inherited = [self.paradigm.observe(trial) for trial in inherited]
        for trial in trials:
            self._ledger.restore(self.paradigm.observe(trial))
        if model is not None:
            labelled = [t for t in (*inherited, *trials) if t.label and not t.faults]
            self._learner.install(FitResult(model, len(labelled)))

    @property
    def state(self) -> messages.State:
        if self.paused:
            return "paused"
        warmed_up = self._inherited or self.paradigm.warmed_up(self._ledger.labels)
        # Uncued trials show that the front end has moved on, whatever the count.
        if self._learner.model is None or not (warmed_up or self._ledger.scheduler.asked > 1):
            return "warmup"
        settled = self.config.queries.adaptive and self._ledger.settled
        return "calibrated" if settled else "calibrating"

    def status(self) -> messages.Status:
        ledger, model = self._ledger, self._learner.model
        channels = channel_health(self.signal, self.layout.names)
        ignored = {"ignored": self._strays.count} if self._strays.count else {}
        return messages.Status(
            state=self.state,
            paradigm=self.config.paradigm,
            time=self.signal.newest,
            trials=len(self.trials),
            labels=ledger.labels.total(),
            questions=ledger.scheduler.asked,
            model=model.version if model else None,
            classes=self.paradigm.classes or (model.classes if model else ()),
            labels_by_class=ledger.labels,
            accuracy=ledger.accuracy,
            rate=self.layout.rate,
            channels=channels,
            left_out=dict(self.layout.left_out),
            lost_samples=self.signal.lost,
            marker_faults=dict(self.paradigm.marker_faults) | ignored,
            warnings=(*signal_warnings(channels), *self._warnings()),
        )

    def _warnings(self) -> Iterator[Notice]:
        due, newest = self.paradigm.due(), self.signal.newest
        if self._learner.error:
            yield warnings.refit_failed(self._learner.error)
        if not self.trials and due is None and (stray := self._strays.warning()):
            yield stray
        if due is not None and newest is not None and due - newest > FAR_AHEAD_SECONDS:
            yield warnings.MARKERS_AHEAD
        if at_chance(self._ledger.labels.total(), self._ledger.accuracy):
            yield warnings.AT_CHANCE

    def _pieces(self, stamps: Floats) -> Iterator[slice]:
        """Stretches that have no break in them, and fit the buffer."""
        breaks = (abs(stamps[1:] - stamps[:-1]) > JUMP_SECONDS).nonzero()[0] + 1
        longest = int(MAX_CHUNK_SECONDS * self.layout.rate)
        starts = sorted({*range(0, len(stamps), longest), *breaks.tolist()})
        return map(slice, starts, [*starts[1:], len(stamps)])

    def _jump_back(self, seconds: float) -> None:
        dropped = self.paradigm.due() is not None
        self.paradigm.marker_faults.update(["interrupted"] * dropped)
        self._emit(warnings.clock_jump(seconds, dropped))
        self.interrupt()

    def _catch_up(self, feedback: bool) -> None:
        """Do all that the signal so far allows, in the order of its samples."""
        while (due := self.paradigm.due()) is not None:
            if (index := self.signal.reached(due)) is None:
                break
            self._tick_until(index, feedback)
            for outcome in self.paradigm.advance(self.signal, self._learner.model):
                if isinstance(outcome, Trial):
                    self._complete(outcome, due)
                else:
                    self._emit(outcome)
        self._tick_until(self.signal.count, feedback)
        if self._ledger.scheduler.open and self.signal.newest is not None:
            self._ledger.expire(self.signal.newest)

    def _tick_until(self, count: int, feedback: bool) -> None:
        while (stop := round(self._next_tick)) <= count:
            self._next_tick += self.layout.rate / FEEDBACK_HERTZ
            if not self._primed:
                self._primed = True
                self.paradigm.prime(self.signal, stop)
                self._learner.realign()
            if feedback and not self.paused and (model := self._learner.model):
                self._give_feedback(stop, model)

    def _give_feedback(self, stop: int, model: Model) -> None:
        if (probabilities := self.paradigm.feedback(self.signal, stop, model)) is not None:
            self._announcer.feedback(self.signal.stamp(stop - 1), probabilities, model)

    def _complete(self, trial: Trial, now: float) -> None:
        trial = replace(trial, number=len(self.trials) + 1, origin="cue" if trial.cued else None)
        if self._learner.model and trial.probabilities:
            trial = replace(trial, model=self._learner.model.version)
        self._announcer.prediction(trial)
        trial = self.paradigm.observe(trial)
        if self.paradigm.shifted:
            self._ledger.progress.upset(self._ledger.labels.total())
        self._learner.stale |= trial.cued or self.paradigm.wants_refit
        self._ledger.add(trial, now, self._choose)
        self._learner.realign()

    def _choose(
        self, candidates: Sequence[Trial], count: int, rng: np.random.Generator
    ) -> list[int]:
        if (model := self._learner.model) is None:
            return list(range(len(candidates)))[::-1][:count]
        pool = self.paradigm.pool(model, candidates, [*self._inherited, *self.trials])
        return self.config.strategy.select(pool, count, rng)

    def _announce(self, model: Model, labels: int) -> None:
        signal = {"sections": self._sections.tolist()} | self.paradigm.reduction()
        self._announcer.model(model, labels, signal)
