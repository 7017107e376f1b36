"""Markers from the edges on a hardware trigger channel."""

import numpy as np

from bci_online.arrays import Floats
from bci_online.markers import Marker

_LINES = 0xFFFF
"""BioSemi reports the amplifier's state in the bits above its sixteen trigger lines."""
_UNWIRED = 0xF000
"""Lines with no cable read high. No marker code is this large."""
_NO_CHANGE = -1
"""What Brain Products' connectors send between markers."""


class TriggerEdges:
    """Each change to a value other than the idle one is a marker, however the chunks are cut.

    The idle value is the first one seen, until the channel is seen at zero.
    """

    def __init__(self) -> None:
        self._idle: int | None = None
        self._last = -1

    def __call__(self, stamps: Floats, values: Floats) -> list[Marker]:
        valid = np.flatnonzero(np.abs(values) < 2**32)
        if not len(valid):
            return []
        codes = np.rint(values[valid]).astype(np.int64)
        codes = np.where(codes == _NO_CHANGE, 0, codes & _LINES)
        changes = np.flatnonzero(np.diff(codes, prepend=self._last))
        self._last = int(codes[-1])
        edges = ((float(stamps[valid[at]]), self._code(int(codes[at]))) for at in changes)
        return [Marker(time, str(code)) for time, code in edges if code]

    def _code(self, value: int) -> int:
        if self._idle is None or value == 0:
            self._idle = value
        if value == self._idle:
            return 0
        unwired = self._idle & 0xFF00 if self._idle >= _UNWIRED else 0
        return value ^ unwired if value & unwired == unwired else value
