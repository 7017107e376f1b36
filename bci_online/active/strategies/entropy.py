"""Ask where the posterior is flattest over all the classes."""

from typing import Literal

import numpy as np
from scipy.special import entr

from bci_online.active.strategies.base import Pool, Strategy, smallest


class Entropy(Strategy):
    name: Literal["entropy"] = "entropy"
    needs = frozenset({"posteriors"})

    def select(self, pool: Pool, count: int, rng: np.random.Generator) -> list[int]:
        return smallest(-entr(pool.probabilities).sum(1), count)
