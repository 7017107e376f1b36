"""Learning curves over repeats, and what is said about them."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from bci_online.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    sizes: Ints
    """Ascending: how many labels each point had."""
    runs: Floats
    """(repeats, sizes)."""

    @property
    def mean(self) -> Floats:
        return self.runs.mean(0)

    @property
    def band(self) -> tuple[Floats, Floats]:
        """The 95% confidence interval of the mean. One repeat gives no width."""
        count = len(self.runs)
        if count < 2:
            return self.mean, self.mean
        half = stats.t.ppf(0.975, count - 1) * self.runs.std(0, ddof=1) / np.sqrt(count)
        return self.mean - half, self.mean + half

    @property
    def area(self) -> float:
        """ALC: the trapezoid area under the mean curve, scaled to lie between 0 and 1."""
        return float(np.trapezoid(self.mean, self.sizes) / (self.sizes[-1] - self.sizes[0]))

    def size_to_reach(self, level: float) -> int | None:
        reached = np.flatnonzero(self.mean >= level - 1e-12)
        return int(self.sizes[reached[0]]) if len(reached) else None


def paired_p_value(one: Curve, other: Curve) -> float | None:
    """A two-sided paired t-test on each repeat's mean. None if the differences never vary."""
    differences = one.runs.mean(1) - other.runs.mean(1)
    if np.ptp(differences) < 1e-12:
        return None
    return float(stats.ttest_1samp(differences, 0).pvalue)
