"""A buffer of fixed size, addressed by the count of samples since it began."""

import numpy as np

from bci_online.arrays import Floats


class Ring:
    def __init__(self, capacity: int, shape: tuple[int, ...] = ()) -> None:
        self._rows = np.zeros((capacity, *shape))
        self.count = 0

    @property
    def oldest(self) -> int:
        return max(0, self.count - len(self._rows))

    def append(self, rows: Floats) -> None:
        """Add at most `capacity` rows."""
        at = self.count % len(self._rows)
        fits = min(len(rows), len(self._rows) - at)
        self._rows[at : at + fits] = rows[:fits]
        if fits < len(rows):
            self._rows[: len(rows) - fits] = rows[fits:]
        self.count += len(rows)

    def read(self, start: int, stop: int, stride: int = 1) -> Floats:
        """Rows from `oldest` on. May be a view, valid until the next `append`."""
        at = start % len(self._rows)
        if at + stop - start <= len(self._rows):
            return self._rows[at : at + stop - start : stride]
        return self._rows[np.arange(start, stop, stride) % len(self._rows)]
