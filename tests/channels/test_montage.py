import mne
import numpy as np
import pytest

from bci_online.channels.montage import electrodes, position, projection


def test_positions_agree_with_mnes_sphere():
    if "spherical_1005" not in mne.channels.get_builtin_montages():
        pytest.skip("this MNE has no spherical montage")
    theirs = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    assert len(theirs) > 300
    for name, point in theirs.items():
        assert position(name) == pytest.approx(point / np.linalg.norm(point), abs=0.002), name


def test_every_electrode_has_its_own_place_on_the_unit_sphere():
    points = np.array([position(name) for name in electrodes()])
    assert np.linalg.norm(points, axis=1) == pytest.approx(1)
    assert len(np.unique(points.round(3), axis=0)) == len(points)


def test_a_head_map_has_the_nose_up_and_the_left_on_the_left():
    assert projection("Cz") == pytest.approx((0, 0), abs=1e-7)
    assert projection("Fpz") == pytest.approx((0, 0.8))
    assert projection("C3") == pytest.approx((-0.4, 0))
    assert projection("T10") == pytest.approx((1, 0))
    assert position("Ch1") is projection("Ch1") is None
