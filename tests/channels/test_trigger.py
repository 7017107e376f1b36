import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_online.channels.one_hot import one_hot_markers
from bci_online.channels.trigger import TriggerEdges

NAN = float("nan")
STATUS = 0x1C0000


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0, 769, 769, 0, 769, 770], [(1, "769"), (4, "769"), (5, "770")]),
        ([255, 255, 3, 255, 4], [(2, "3"), (4, "4")]),
        ([0xFF00, 0xFF05, 0xFF00, 769], [(1, "5"), (3, "769")]),
        ([STATUS, STATUS + 0x10000, STATUS + 7, STATUS - 2**23], [(2, "7")]),
        ([-1, 2, -1, 2], [(1, "2"), (3, "2")]),
        ([NAN, 0, 1, NAN, 1, np.inf, 0], [(2, "1")]),
        ([5, 5, 0, 5], [(3, "5")]),
    ],
    ids=["plain", "idle", "unwired", "status bits", "no change", "NaN", "begins in a pulse"],
)
def test_edges(values, expected):
    assert TriggerEdges()(np.arange(len(values)), np.array(values, np.float32)) == expected


@given(st.lists(st.sampled_from([0, 1, 2, 255, 0xFF00, -1, NAN])), st.lists(st.integers(0, 20)))
def test_chunks_change_nothing(values, cuts):
    stamps, values = np.arange(len(values)), np.array(values, float)
    edges = TriggerEdges()
    chunked = [m for part in np.split(stamps, sorted(cuts)) for m in edges(part, values[part])]
    assert chunked == TriggerEdges()(stamps, values)


def test_one_hot_rows_hold_a_duration_or_minus_one():
    rows = np.array([[0, 4.1], [0, NAN], [-1, -1]])
    markers = one_hot_markers(["T1", "T2"], np.array([1.0, 2.0, 3.0]), rows)
    assert markers == [(1, "T2"), (3, "T1"), (3, "T2")]
