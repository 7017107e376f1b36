"""Markers from MNE-LSL's `annotations` streams, which have a channel for each description."""

from collections.abc import Sequence

import numpy as np

from bci_online.arrays import Floats
from bci_online.markers import Marker


def one_hot_markers(names: Sequence[str], stamps: Floats, rows: Floats) -> list[Marker]:
    """`rows` is (samples, names). An annotation's channel holds its duration, or -1 for none."""
    marked = np.argwhere(np.nan_to_num(np.asarray(rows, float)) != 0)
    return [Marker(float(stamps[row]), names[at]) for row, at in marked if at < len(names)]
