import numpy as np
import pytest

from bci_online.lsl.clocks import Clocks
from bci_online.markers import Marker

LOCAL, UNIX = 5000.0, 1.8e9


def place(eeg_offset, marker_offset, pace=1.0):
    """How far a marker lands from the sample sent with it, and what the operator was told."""
    notices = []
    clocks = Clocks(notices.append, lambda: None)
    placed = []
    for step in range(100):
        local, signal = LOCAL + step / 10, LOCAL + pace * step / 10
        stamp = clocks.eeg(np.array([signal + eeg_offset]), local)[0]
        if step in (0, 50, 99):
            clocks.hold(Marker(signal + marker_offset, "783"), local)
        placed += clocks.release(local)
    assert len(placed) == 3
    return placed[-1].time - stamp, [notice.text.split()[1] for notice in notices]


@pytest.mark.parametrize(
    ("eeg", "markers", "pace", "foreign"),
    [
        (0, 0, 1, []),
        (0, 0, 100, []),
        (3000, 3000, 1, []),
        (UNIX, UNIX, 1, []),
        (UNIX, 0, 1, ["EEG"]),
        (-LOCAL, 0, 1, ["EEG"]),
        (0, UNIX, 1, ["marker"]),
        (0, -300, 1, ["marker"]),
        (UNIX, -LOCAL, 1, ["marker"]),
    ],
)
def test_only_streams_that_disagree_are_moved(eeg, markers, pace, foreign):
    error, told = place(eeg, markers, pace)
    assert abs(error) < 1e-3 and told == foreign


def test_a_marker_that_is_merely_early_or_late_keeps_its_stamp():
    assert place(0, -5) == (pytest.approx(-5), [])
    assert place(0, 100, pace=50) == (pytest.approx(100), [])


def test_markers_wait_for_the_eeg_unless_theirs_has_come_already():
    clocks = Clocks(pytest.fail, pytest.fail)
    late, far = Marker(LOCAL - 5, "769"), Marker(LOCAL + 100, "770")
    clocks.eeg(np.array([LOCAL]), LOCAL)
    clocks.hold(late, LOCAL + 10)
    clocks.hold(far, LOCAL + 100)
    assert clocks.release(LOCAL + 100) == [late]
    clocks.eeg(np.array([LOCAL + 101]), LOCAL + 101)
    assert clocks.release(LOCAL + 101) == [far]


def test_one_very_late_marker_is_no_foreign_clock_and_a_steady_offset_is_reported():
    notices = []
    clocks = Clocks(notices.append, pytest.fail)
    delays = {20: 0, 30: 90, 40: 0, 50: 8, 60: 8, 70: 8, 80: 8}
    for step in range(100):
        clocks.eeg(np.array([local := LOCAL + step / 10]), local)
        if step in delays:
            clocks.hold(marker := Marker(local - delays[step], "769"), local)
            assert clocks.release(local) == [marker]
    assert [notice.code for notice in notices] == ["clock-offset"]
