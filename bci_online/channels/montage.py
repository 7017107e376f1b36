"""The electrodes of the 10-05 system, placed on a sphere by the rule that defines them.

The nasion, the inion and the points before the ears lie on the equator, with Cz at the top.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from bci_online.arrays import Floats

_ROWS = (
    "N", "NFp", "Fp", "AFp", "AF", "AFF", "F", "FFC", "FC", "FCC", "C",
    "CCP", "CP", "CPP", "P", "PPO", "PO", "POO", "O", "OI", "I",
)  # fmt: skip
"""From the nasion to the inion."""
_STEP = math.pi / 20
"""Five per cent of the way over the head."""
_RING = 8
"""Steps from Cz down to the ring through Fpz, T7 and Oz."""


def electrodes() -> tuple[str, ...]:
    return tuple(_positions())


def position(name: str) -> tuple[float, float, float] | None:
    """On the unit sphere: x to the right, y to the nose, z up. None for an unknown name."""
    return _positions().get(name)


def projection(name: str) -> tuple[float, float] | None:
    """Seen from above, nose up, keeping distances from Cz. The equator is the unit circle."""
    if (point := position(name)) is None:
        return None
    x, y, z = point
    radius, bearing = math.acos(min(z, 1.0)) / (math.pi / 2), math.atan2(x, y)
    return radius * math.sin(bearing), radius * math.cos(bearing)


@cache
def _positions() -> dict[str, tuple[float, float, float]]:
    placed = {}
    for index, row in enumerate(_ROWS):
        placed[f"{row}z"] = (0.0, math.cos(index * _STEP), math.sin(index * _STEP))
        for step, point in enumerate(_left_half(index), 1):
            x, y, z = map(float, point)
            prefix = row.replace("C", "T") if step >= 7 else row
            number, half = (step, "h") if step % 2 else (step - 1, "")
            placed[f"{prefix}{number}{half}"] = (x, y, z)
            placed[f"{prefix}{number + 1}{half}"] = (-x, y, z)
    return placed


def _left_half(row: int) -> Iterator[Floats]:
    """A row's electrodes from the midline outwards: 1h, 1, 3h, 3 and so on."""
    down = abs(row - 10)
    if down >= _RING:  # the rows at the front and back run along their ring
        yield from (_point(down, round_ if row < 10 else 20 - round_) for round_ in (1, 2))
        return
    middle, left = _point(down, 0 if row < 10 else 20), _point(_RING, row)
    # The row is the circle through its midline electrode and its two ends on the ring.
    axis = np.cross(middle - left, (1.0, 0.0, 0.0))
    centre = axis * (axis @ middle) / (axis @ axis)
    upward = middle - centre
    leftward = np.array([-np.linalg.norm(upward), 0.0, 0.0])
    span = math.atan2((left - centre) @ leftward, (left - centre) @ upward)
    for angle in np.linspace(0, span, _RING + 1)[1:]:
        yield centre + upward * math.cos(angle) + leftward * math.sin(angle)
    yield from (_point(_RING + below, row) for below in (1, 2))


def _point(down: int, round_: int) -> Floats:
    """So many steps down from Cz, and so many round to the left from the nose."""
    radius, bearing = math.sin(down * _STEP), round_ * _STEP
    return np.array(
        [-radius * math.sin(bearing), radius * math.cos(bearing), math.cos(down * _STEP)]
    )
