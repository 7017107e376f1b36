"""Cutting the response to a flash out of the signal."""

from typing import Any, NamedTuple

import numpy as np

from bci_online.arrays import Floats
from bci_online.config import Config
from bci_online.dsp.screen import Screen
from bci_online.dsp.signal import Signal
from bci_online.source import Layout

GAP = 0.1
"""With this share of its samples missing, a flash is left out."""


class Response(NamedTuple):
    values: Floats
    """(times, bands * channels)."""
    repaired: set[str]
    artefact: bool


class Epochs:
    def __init__(self, config: Config, layout: Layout) -> None:
        start, end = config.signal.window
        self._rate, self._names = layout.rate, layout.names
        self._stride = max(1, round(min(1 / config.speller.rate, (end - start) / 2) * layout.rate))
        self._offset = round(start * layout.rate)
        self._length = max(1, round((end - start) * layout.rate) // self._stride) * self._stride
        self.shape = (self._length // self._stride, len(config.signal.bands) * len(layout.names))
        self._screen = Screen()

    def complete_at(self, flash: float) -> float:
        return flash + (self._offset + self._length - 1) / self._rate

    def cut(self, signal: Signal, flash: float) -> Response | None:
        """None for a flash that falls in a gap."""
        epoch = signal.cut(flash + self._offset / self._rate, self._length)
        if epoch.missing > GAP:
            return None
        samples = epoch.samples
        if len(samples) < self._length:
            samples = samples[np.linspace(0, len(samples) - 1, self._length).round().astype(int)]
        means = samples.reshape(-1, self._stride, *samples.shape[1:]).mean(1)
        bad = self._screen.bad_channels(self._covariance(means))
        if bad.any():
            means = np.einsum("bij,tbj->tbi", self._screen.rebuilding(bad), means)
        rebuilt = {self._names[at] for at in np.flatnonzero(bad)}
        artefact = self._screen.is_artefact(self._covariance(means))
        return Response(means.reshape(self.shape).astype(np.float32), rebuilt, artefact)

    def learn(self, epochs: Floats) -> None:
        """Take a letter's epochs as what is usual, against which a failed channel stands out."""
        self._screen.learn(self._covariance(epochs.reshape(-1, epochs.shape[-1])))

    def reduction(self) -> dict[str, Any]:
        return {
            "reduce": "erp",
            "offset": self._offset,
            "length": self._length,
            "stride": self._stride,
        }

    def _covariance(self, values: Floats) -> Floats:
        by_band = values.reshape(len(values), -1, len(self._names)).swapaxes(0, 1).astype(float)
        return by_band.mT @ by_band / len(values)
