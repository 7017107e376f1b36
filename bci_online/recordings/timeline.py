"""Laying a recording on the regular grid that file formats assume."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bci_online.arrays import Floats, Ints
from bci_online.dsp.timing import LONGEST_BURST, times_in_hindsight

LONGEST_FILL_SECONDS = 60


class Gap(NamedTuple):
    slot: int
    """The first one that has no sample."""
    slots: int
    seconds: float
    """How long it really lasted, which is more than its slots if it was shortened."""


@dataclass(frozen=True, eq=False)
class Grid:
    times: Floats
    """Of each sample, with the jitter of its stamp removed."""
    slots: Ints
    """Of each sample on the grid."""
    gaps: tuple[Gap, ...]

    def slot_at(self, time: float) -> int:
        """Found by time, since a true rate is never quite the nominal one."""
        after = int(self.times.searchsorted(time))
        near = slice(max(after - 1, 0), after + 1)
        return round(float(np.interp(time, self.times[near], self.slots[near])))


def lay_on_grid(stamps: Floats, rate: float) -> Grid:
    """Samples that were lost leave their slots empty. Stamps that come in bursts do not."""
    times = times_in_hindsight(stamps, rate)
    jitter = min(float(np.percentile(stamps - times, 95)), LONGEST_BURST)
    times = np.maximum.accumulate(times)
    excess = np.diff(times, prepend=times[0]) - 1 / rate
    lost = np.where(excess > 1.5 / rate + jitter, excess, 0)
    empty = np.rint(np.minimum(lost, LONGEST_FILL_SECONDS) * rate).astype(np.int64)
    slots = np.arange(len(stamps)) + np.cumsum(empty)
    gaps = (
        Gap(int(slots[at] - empty[at]), int(empty[at]), float(lost[at]))
        for at in np.flatnonzero(empty)
    )
    return Grid(times, slots, tuple(gaps))
