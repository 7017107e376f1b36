"""`evaluate` and its protocol, on real recordings."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from bci_online.config import load_config
from bci_online.evaluation.evaluate import evaluate
from bci_online.markers import Marker
from bci_online.recordings import read_recording


@pytest.fixture(scope="module")
def recording(data):
    return read_recording(data / "bci4_2b" / "B0903T.gdf")


@pytest.fixture
def figures(cli):
    def figures(*arguments):
        code, out, error = cli("evaluate", *arguments, "--json")
        assert code == 0, error
        return json.loads(out)

    return figures


def test_the_output_follows_the_protocol(figures, data):
    result = figures(data / "graz_sample" / "sample.gdf")
    rows = result["predictions"]
    assert (result["trials"], len(rows)) == (40, 30)
    assert result["accuracy"] == np.mean([row["label"] == row["truth"] for row in rows]) >= 0.85
    assert result["kappa"] == pytest.approx(2 * result["accuracy"] - 1, abs=0.05)
    assert result["labels"] == 10 + sum(row["asked"] for row in rows)
    assert rows[0]["onset"] == pytest.approx(read_onsets(data)[10])
    assert result == figures(data / "graz_sample" / "sample.gdf")


def read_onsets(data):
    markers = read_recording(data / "graz_sample" / "sample.gdf").markers
    return [marker.time for marker in markers if marker.text in ("769", "770")]


@pytest.mark.parametrize("preset", [None, "nacd", "d-al-elm"])
@pytest.mark.parametrize("budget", [0, 0.1, 1])
def test_the_budget_is_never_exceeded(recording, preset, budget):
    config = load_config(preset, {"queries.budget": budget})
    asked = np.array([row.asked for row in evaluate([recording], config).rows])
    allowed = budget * np.arange(1, len(asked) + 1) + config.queries.batch
    # A question is about one of the last few trials, so this counts some of them early.
    assert (np.cumsum(asked) <= allowed + budget * config.queries.memory).all()
    assert asked.sum() <= allowed[-1]
    assert asked.all() if budget == 1 else asked.any() == (budget > 0)


def test_labels_that_were_not_asked_for_change_no_prediction(recording):
    honest = evaluate([recording], load_config())
    unasked = {row.onset for row in honest.rows if not row.asked}
    swap = {"769": "770", "770": "769"}
    markers = [Marker(m.time, swap[m.text]) if m.time in unasked else m for m in recording.markers]
    swapped = evaluate([replace(recording, markers=tuple(markers))], load_config())
    assert [row.probabilities for row in swapped.rows] == [row.probabilities for row in honest.rows]
    assert swapped.accuracy < 0.5 < honest.accuracy


def test_a_trial_without_signal_counts_as_wrong(recording):
    short = replace(recording, stamps=recording.stamps[:-1000], samples=recording.samples[:-1000])
    last = evaluate([short], load_config()).rows[-1]
    assert last.label is None and last.truth is not None


def test_four_classes_with_withheld_labels_reach_the_baseline(figures, data_2a):
    result = figures(data_2a / "A09x4T.gdf", data_2a / "A09x4E.gdf")
    assert (result["trials"], len(result["channels"])) == (576, 22)
    assert result["accuracy"] >= 0.769


def test_raw_openbci_sessions_reach_the_baseline(figures, data):
    runs = sorted((data / "openbci_xdf").glob("*.xdf"))
    result = figures(*runs, "--classes", "idle=1,left=2,right=3", "--budget", 1)
    assert result["accuracy"] >= 0.776


def test_withheld_labels_are_asked_for(cli, data_2a, tmp_path):
    alone = shutil.copy(data_2a / "A09x4E.gdf", tmp_path)
    assert "--labels" in cli("evaluate", alone)[2]
    assert cli("evaluate", alone, "--labels", data_2a / "A09x4E.mat", "--budget", 0)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.gdf"], "absent.gdf"),
        (["physionet/S001R04.edf"], "'T0', 'T1', 'T2') match no class; map markers"),
        (["p300_guger/s7_train.gdf"], "add --config p300"),
        (["graz_sample/sample.gdf", "--warmup", "30"], "lower --warmup"),
        (["graz_sample/sample.gdf", "bci4_2b/B0903T.gdf"], "250 Hz, not 256 Hz"),
        (["bci4_2b/B0903T.gdf", "--prior", "bci4_2b/B0903T.gdf"], "cannot be a prior for itself"),
        (["bci4_2b/B0903T.gdf", "--prior", "physionet/S001R04.edf"], "markers of both days"),
        (["graz_sample/sample.gdf", "--early-stopping"], "for the speller"),
        (["graz_sample/sample.gdf", "--config", "ncad"], "did you mean 'nacd'"),
    ],
)
def test_a_mistake_is_one_line(cli, data, monkeypatch, arguments, words):
    monkeypatch.chdir(data)
    code, out, error = cli("evaluate", *arguments, "--json")
    assert (code, out) == (1, "") and words in error and "\n" not in error


def test_without_channel_names_the_warm_up_cannot_be_skipped(cli, figures, data):
    unnamed = data / "graz_sample" / "sample.gdf"
    assert "the warm-up has 4 cues a class" in cli("evaluate", unnamed, "--warmup", 0)[2]
    assert figures(unnamed, "--warmup", 0) == figures(unnamed)


def test_with_names_no_label_is_needed_however_the_classes_are_capitalised(figures, data):
    arguments = data / "bci4_2b" / "B0903T.gdf", "--warmup", 0, "--budget", 0
    plain = figures(*arguments)
    assert (plain["labels"], plain["scored"]) == (0, 120) and plain["accuracy"] > 0.7
    assert figures(*arguments, "--classes", "Left=769,RIGHT=770")["accuracy"] == plain["accuracy"]
