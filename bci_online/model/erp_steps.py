"""The steps that only the speller's models use. Clients depend on each `op` and its fields."""

from dataclasses import dataclass

import numpy as np

from bci_online.arrays import Floats
from bci_online.model.step import Step


@dataclass(frozen=True, eq=False)
class Clip(Step):
    """Limit each value to between `-limit` and `limit`."""

    op = "clip"
    limit: float

    def __call__(self, x: Floats) -> Floats:
        return np.clip(x, -self.limit, self.limit)


@dataclass(frozen=True, eq=False)
class Flatten(Step):
    """(flashes, times, channels) to (flashes, times * channels)."""

    op = "flatten"

    def __call__(self, x: Floats) -> Floats:
        return x.reshape(len(x), -1)
