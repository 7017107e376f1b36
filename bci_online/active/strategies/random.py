"""Random sampling: the control."""

from typing import Literal

import numpy as np

from bci_online.active.strategies.base import Pool, Strategy


class Random(Strategy):
    name: Literal["random"] = "random"

    def select(self, pool: Pool, count: int, rng: np.random.Generator) -> list[int]:
        return rng.permutation(len(pool.candidates))[:count].tolist()
