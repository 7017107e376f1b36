"""Streams that are valid but rough, over real LSL."""

import numpy as np
import pytest

from tests.support.lab import outlet
from tests.support.signals import NAMES, synthetic
from tests.support.spelling import spelling


def test_volts_hum_an_average_reference_and_an_artefact(lab):
    session = synthetic(trials=13)
    session.samples[session.span(session.onsets[9] + 1, session.onsets[9] + 2)] *= 100
    session.samples -= session.samples.mean(1, keepdims=True)
    session.samples[:, 1] += 150 * np.sin(2 * np.pi * 50 * session.stamps).astype("f4")
    session.samples *= 1e-6
    run = lab.connect()
    lab.play(session, 1, 13)
    assert lab.right(session, 11, 13) == 1
    assert run.hears("prediction", trial=10)["faults"] == ["artefact"]
    assert {warning["code"] for warning in run.client.state()["warnings"]} == {
        "unit",
        "channel-hum",
    }


def test_late_and_stray_markers_and_a_clock_that_is_reset(lab):
    session = synthetic(trials=11)
    lab.eeg = outlet("Bob's amp", "EEG", NAMES, session.rate)
    run = lab.connect("--eeg", "Bob's amp")
    lab.play(session, 1, 8)
    lab.push(session, session.during(9, 10))
    run.reaches(lambda state: state["time"] > lab.origin + session.onsets[9] + 4)
    for text in ("0", "Übung".encode("cp1252"), "783"):
        lab.markers.push_sample([text], lab.origin + session.onsets[8])
    assert lab.right(session, 9, 9) == 1
    assert "'Übung' matches no class" in run.hears("notice", code="marker-ignored")["text"]

    lab.origin -= 30
    lab.push(session, session.during(10))
    run.hears("notice", code="clock-jump")
    lab.play(session, 11, 11)
    assert run.hears("prediction", trial=10)["label"] == session.truths[10]


@pytest.mark.parametrize("form", ["openvibe-lagging", "essentials-0", "essentials-1"])
def test_other_programs_spellers(lab, form):
    session = spelling(rounds=4, strength=3).written(form)
    lab.markers = outlet("cues", "LSL_Marker_Strings", 1, form="string")
    run = lab.connect("--config", "p300", "--warmup", 3)
    free = session.onsets[3] - 0.5
    for start, end in ((0, free), (free, session.stamps[-1])):
        for marker in session.markers():
            if start <= marker.time < end:
                lab.markers.push_sample([marker.text], lab.origin + marker.time)
        lab.push(session, slice(round(start * 125), round(end * 125)))
        run.hears("model", labels=3)
    assert [run.hears("prediction", trial=trial)["label"] for trial in (4, 5)] == ["_", "9"]
