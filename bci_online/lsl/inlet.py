"""One connection to a stream, with its stamps on this computer's LSL clock."""

import socket
import time
from collections import deque
from typing import Any

import numpy as np
import pylsl
from numpy.typing import NDArray
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeoutError

from bci_online.arrays import Floats
from bci_online.lsl.discovery import source_of

SETUP_SECONDS = 3.0
CORRECTION_SECONDS = 5.0
BUFFER_BYTES = 64 * 2**20
SAME_CLOCK_SECONDS = 0.05

Chunk = tuple[Floats, NDArray[Any]]
"""Stamps, and (samples, channels)."""


class Inlet:
    """Raises pylsl's `LostError` or `TimeoutError` when the stream is gone."""

    def __init__(self, info: pylsl.StreamInfo) -> None:
        rate = info.nominal_srate()
        affordable = BUFFER_BYTES / (8 * info.channel_count() * max(rate, 1))
        self._seconds = max(5, min(360, int(affordable)))
        self._most = max(256, int(rate))
        self._here = info.hostname() == socket.gethostname()
        self._inlet = pylsl.StreamInlet(info, self._seconds, recover=False, as_numpy=True)
        self._backlog: deque[Chunk] = deque()
        self._correction = 0.0
        self.source = source_of(self._inlet.info(SETUP_SECONDS))
        self._correct(SETUP_SECONDS)

    def open(self) -> None:
        self._inlet.open_stream(SETUP_SECONDS)

    def pull(self, timeout: float) -> Chunk | None:
        """Whatever has arrived, about a second of it at most."""
        # liblsl discards its buffer when the source closes, so a backlog is kept here instead.
        try:
            if time.monotonic() - self._corrected > CORRECTION_SECONDS:
                self._correct(0.0)
            while len(self._backlog) < self._seconds:
                wait = 0.0 if self._backlog else timeout
                samples, stamps = self._inlet.pull_chunk(wait, self._most, min_samples=1)
                if (timed := np.isfinite(stamps)).any():
                    self._backlog.append((stamps[timed] + self._correction, samples[timed]))
                if len(stamps) < self._most:
                    break
        except LostError:
            if not self._backlog:
                raise
        return self._backlog.popleft() if self._backlog else None

    def _correct(self, timeout: float) -> None:
        self._corrected = time.monotonic()
        try:
            correction = self._inlet.time_correction(timeout)
        except LslTimeoutError:
            return
        # On one computer there is one clock, and the estimate is only noise.
        same_clock = self._here and abs(correction) < SAME_CLOCK_SECONDS
        self._correction = 0.0 if same_clock else correction
