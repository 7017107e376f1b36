"""Following one stream on a thread, through its program's restarts."""

import socket
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pylsl
from numpy.typing import NDArray
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeoutError

from bci_online.arrays import Floats
from bci_online.errors import BciError, StreamError
from bci_online.lsl.discovery import Directory, describe, is_own, only, source_of
from bci_online.protocol.messages import StreamHealth
from bci_online.source import Source

POLL_SECONDS = 0.2
SILENT_SECONDS = 2.0
SETUP_SECONDS = 3.0
CORRECTION_SECONDS = 5.0
BUFFER_BYTES = 64 * 2**20
SAME_CLOCK_SECONDS = 0.05

Consume = Callable[[Floats, NDArray[Any]], None]
"""Takes stamps on this computer's LSL clock, and (samples, channels)."""


@dataclass(frozen=True)
class Wanted:
    what: str
    flag: str
    name: str | None
    fits: Callable[[pylsl.StreamInfo], bool]
    continuous: bool
    """Whether it is a signal: numbers, and never silent."""


class Feed:
    """Recovers by name, not with liblsl's recovery: that misses a new source id, and would not
    notice other channels.

    `accept` sees each connection's source, and returns its consumer or raises `BciError`.
    `report` hears of each change of health.
    """

    def __init__(
        self,
        directory: Directory,
        wanted: Wanted,
        accept: Callable[[Source], Consume],
        report: Callable[[StreamHealth], None],
    ) -> None:
        self._directory, self._wanted, self._accept, self._report = (
            directory,
            wanted,
            accept,
            report,
        )
        self._name = wanted.name
        self._health: StreamHealth | None = None
        self._refused: set[str] = set()
        self._stopping = threading.Event()

    def stop(self) -> None:
        self._stopping.set()

    def run(self) -> None:
        seen: list[str] = []
        while not self._stopping.wait(POLL_SECONDS):
            candidates = self._directory.matching(self._name, self._wanted.fits)
            uids, before = [info.uid() for info in candidates], seen
            seen = uids
            if not candidates:
                self._say("waiting", self._waiting_for())
            # Only once the list stands still: a twin may answer a moment after the first.
            elif uids == before and (
                fresh := [c for c in candidates if c.uid() not in self._refused]
            ):
                try:
                    self._follow(only(fresh, self._wanted.flag))
                except BciError as error:
                    self._say("refused", str(error))

    def _follow(self, info: pylsl.StreamInfo) -> None:
        if self._wanted.continuous and info.channel_format() == pylsl.cf_string:
            raise StreamError(
                f"{info.name()!r} carries text; name another with {self._wanted.flag}"
            )
        rate = info.nominal_srate()
        seconds = min(360, BUFFER_BYTES / (8 * info.channel_count() * max(rate, 1)))
        inlet = pylsl.StreamInlet(info, max(5, int(seconds)), recover=False, as_numpy=True)
        try:
            source = source_of(inlet.info(SETUP_SECONDS))
            correction = _correction(inlet, info, SETUP_SECONDS) or 0.0
            try:
                consume = self._accept(source)
            except BciError:
                self._refused.add(info.uid())
                raise
            self._name = info.name()
            inlet.open_stream(SETUP_SECONDS)
            self._pump(inlet, info, consume, correction)
        except (LostError, LslTimeoutError):
            self._directory.forget(info)
            self._say("waiting", f"lost {info.name()!r}; waiting for it to come back")

    def _pump(
        self, inlet: pylsl.StreamInlet, info: pylsl.StreamInfo, consume: Consume, correction: float
    ) -> None:
        most = max(256, int(info.nominal_srate()))
        heard = checked = time.monotonic()
        self._say("ok")
        while not self._stopping.is_set():
            samples, stamps = inlet.pull_chunk(POLL_SECONDS, most, min_samples=1)
            now = time.monotonic()
            if len(stamps):
                heard = now
                timed = np.isfinite(stamps)
                if timed.any():
                    consume(stamps[timed] + correction, samples[timed])
                self._say("ok")
            elif now - heard > SILENT_SECONDS:
                if self._wanted.continuous:
                    self._say("silent", f"{info.name()!r} is connected but sends no samples")
                # A pulled cable closes no connection: only a successor shows that this one is dead.
                listed = {s.uid() for s in self._directory.matching(self._name, self._wanted.fits)}
                if listed - self._refused and info.uid() not in listed:
                    return
            if now - checked > CORRECTION_SECONDS:
                checked, latest = now, _correction(inlet, info, 0.0)
                correction = correction if latest is None else latest

    def _waiting_for(self) -> str:
        if self._name is not None:
            waiting = f"waiting for the {self._wanted.what} stream {self._name!r}"
        else:
            waiting = f"waiting for any {self._wanted.what} stream"
        if self._health and self._health.detail.startswith("lost"):
            return self._health.detail
        others = self._directory.streams() if self._directory.surveyed else []
        if others := [describe(info) for info in others if not is_own(info)][:6]:
            return f"{waiting}; {self._wanted.flag} NAME can choose from {', '.join(others)}"
        return waiting

    def _say(self, state: Any, detail: str = "") -> None:
        if self._health is None or (state, detail) != (self._health.state, self._health.detail):
            self._health = StreamHealth(name=self._name, state=state, detail=detail)
            self._report(self._health)


def _correction(inlet: pylsl.StreamInlet, info: pylsl.StreamInfo, timeout: float) -> float | None:
    try:
        correction = inlet.time_correction(timeout)
    except LslTimeoutError:
        return None
    # On one computer there is one clock, and the estimate is only noise.
    here = info.hostname() == socket.gethostname() and abs(correction) < SAME_CLOCK_SECONDS
    return 0.0 if here else correction
