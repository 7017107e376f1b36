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


@dataclass(frozen=True, eq=False)
class Damp(Step):
    """Multiply each flash by `limit / power` where its mean square, `power`, is above `limit`.

    That is how the evidence in a response shrinks as the noise on it grows.
    """

    op = "damp"
    limit: float

    def __call__(self, x: Floats) -> Floats:
        return x * self.limit / np.maximum((x**2).mean((1, 2), keepdims=True), self.limit)


@dataclass(frozen=True, eq=False)
class ErpCovariance(Step):
    """Put the columns of `response` before each flash's, and take `A'A / times`.

    (flashes, times, channels) to (flashes, 1, columns, columns): one band, as `whiten` expects.
    """

    op = "erp_covariance"
    response: Floats

    def __call__(self, x: Floats) -> Floats:
        joined = np.concatenate([np.broadcast_to(self.response, x.shape), x], axis=2)
        return (joined.mT @ joined / x.shape[1])[:, None]
