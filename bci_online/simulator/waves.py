"""The time courses that EEG is made of. None depends on how it is read in chunks."""

import numpy as np
from scipy import signal

from bci_online.arrays import Floats

RATE = 250.0
_SETTLING_SAMPLES = 2500


class Noise:
    """Independent sources of filtered noise, each with a variance of 1."""

    def __init__(self, sections: Floats, sources: int, rng: np.random.Generator) -> None:
        self._sections, self._sources, self._rng = sections, sources, rng
        self._state = np.zeros((len(sections), 2, sources))
        response = signal.sosfilt(sections, signal.unit_impulse(_SETTLING_SAMPLES))
        self._gain = 1 / np.linalg.norm(response)
        self.read(_SETTLING_SAMPLES)

    @classmethod
    def rhythm(cls, hertz: float, width: float, sources: int, rng: np.random.Generator) -> "Noise":
        band = (hertz - width / 2, hertz + width / 2)
        return cls(signal.butter(2, band, "bandpass", fs=RATE, output="sos"), sources, rng)

    @classmethod
    def pink(cls, sources: int, rng: np.random.Generator) -> "Noise":
        """Poles and zeros that alternate at equal ratios make the power fall as 1/f."""
        corners = np.exp(-2 * np.pi * np.geomspace(0.3, 120, 8) / RATE)
        return cls(signal.zpk2sos(corners[1::2], corners[::2], 1), sources, rng)

    def read(self, count: int) -> Floats:
        """(count, sources)."""
        white = self._rng.standard_normal((count, self._sources))
        coloured, self._state = signal.sosfilt(self._sections, white, axis=0, zi=self._state)
        return self._gain * coloured


class Wander:
    """Independent slow curves between -1 and 1, with periods of around `seconds`."""

    def __init__(self, seconds: float, curves: int, rng: np.random.Generator) -> None:
        self._speeds = 2 * np.pi / (seconds * rng.uniform(0.5, 2, curves))
        self._phases = rng.uniform(0, 2 * np.pi, curves)

    def at(self, times: Floats) -> Floats:
        """(times, curves)."""
        return np.sin(times[:, None] * self._speeds + self._phases)


class Bumps:
    """Brief deflections, each a bell curve in time with a field on the scalp."""

    REACH = 6
    """In widths, beyond which a bell curve is nothing."""

    def __init__(self, channels: int) -> None:
        self._channels = channels
        self._pending: list[tuple[float, float, Floats]] = []

    def add(self, peak: float, width: float, field: Floats) -> None:
        self._pending.append((peak, width, field))

    def at(self, times: Floats) -> Floats:
        """(times, channels), for times that only move forward."""
        total = np.zeros((len(times), self._channels))
        self._pending = [b for b in self._pending if b[0] + self.REACH * b[1] >= times[0]]
        for peak, width, field in self._pending:
            if peak - self.REACH * width <= times[-1]:
                total += np.outer(np.exp(-0.5 * ((times - peak) / width) ** 2), field)
        return total
