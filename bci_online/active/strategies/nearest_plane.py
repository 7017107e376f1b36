"""Active SVM: ask about the trials nearest each one-against-all plane."""

from typing import Literal

import numpy as np
from pydantic import Field

from bci_online.active.strategies.base import Pool, Strategy, smallest_for_each_class


class NearestPlane(Strategy):
    name: Literal["nearest-plane"] = "nearest-plane"
    per_class: int = Field(2, ge=1, le=1000)
    needs = frozenset({"distances"})

    def select(self, pool: Pool, count: int, rng: np.random.Generator) -> list[int]:
        return smallest_for_each_class(np.abs(pool.scores), self.per_class)[:count]
