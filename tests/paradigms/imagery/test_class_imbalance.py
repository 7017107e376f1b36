"""A long run of one class must not be aligned away."""

from itertools import product

import numpy as np
import pytest

from bci_online.paradigms.imagery import class_imbalance
from bci_online.paradigms.imagery.class_imbalance import class_excess
from tests.support.covariances import Session, covariances, mixed

HANDS = ("left", "right")
CSP_LDA = {"features": {"name": "csp"}, "classifier": {"name": "lda"}}
IN_RUNS = mixed(24) + ["left"] * 60 + ["right"] * 60


def one_in_five(at):
    return at < 8 or at % 5 == 0


@pytest.mark.parametrize("settings", [{}, CSP_LDA], ids=["default", "csp"])
def test_a_run_of_one_class_is_still_predicted(settings):
    sessions = [
        Session(**settings).play(covariances(IN_RUNS, depth=0.75, seed=seed), IN_RUNS, one_in_five)
        for seed in range(3)
    ]
    assert np.mean([session.accuracy(60, 84) for session in sessions]) > 0.9


def test_the_run_does_not_count_as_control(monkeypatch):
    """The accuracy estimate reads the saved log odds."""

    def log_odds():
        session = Session().play(covariances(IN_RUNS, depth=1.0), IN_RUNS, one_in_five)
        return session.probabilities, [trial.log_odds for trial in session.trials]

    corrected = log_odds()
    monkeypatch.setattr(class_imbalance, "LEAST_EXCESS", np.inf)
    plain = log_odds()
    assert not np.allclose(corrected[0], plain[0])
    np.testing.assert_array_equal(corrected[1], plain[1])


def test_mixed_classes_are_left_alone(monkeypatch):
    truths = mixed(60)

    def probabilities():
        return Session().play(covariances(truths), truths, lambda at: True).probabilities

    found = probabilities()
    monkeypatch.setattr(class_imbalance, "LEAST_EXCESS", np.inf)
    assert found == probabilities()


def test_without_labels_there_is_no_excess():
    np.testing.assert_allclose(class_excess([None] * 100, HANDS), 0, atol=1e-12)


def test_the_first_trials_weigh_alike_in_the_mean_and_then_fade():
    labels = ["left"] * 20 + ["right"] * 14
    share = (1 - 1 / 20) ** 14
    assert class_excess(labels, HANDS)[0] == pytest.approx(share - 0.5, abs=0.02)


def test_one_wrong_answer_does_not_end_a_run():
    left, right = class_excess(["left"] * 40 + ["right"] + ["left"] * 3, HANDS)
    assert left == pytest.approx(-right)
    assert left > 0.3


@pytest.mark.parametrize("seed", range(5))
def test_the_excess_is_the_mean_over_every_path_of_states(seed):
    labels = list(np.random.default_rng(seed).choice(["left", "right", None], 6))
    begins, ends = class_imbalance.RUN_BEGINS, class_imbalance.RUN_ENDS
    moves = np.array(
        [
            [1 - ends, ends / 2, ends / 2],
            [ends / 2, 1 - ends, ends / 2],
            [begins / 2, begins / 2, 1 - begins],
        ]
    )
    left = 0.5 + class_imbalance.PURITY * np.array([0.5, -0.5, 0])
    fits = {"left": left, "right": 1 - left, None: np.ones(3)}
    paths = np.array(list(product(range(3), repeat=len(labels))))
    weights = moves[2, paths[:, 0]] * moves[paths[:, :-1], paths[:, 1:]].prod(1)
    weights *= np.prod([fits[label][paths[:, at]] for at, label in enumerate(labels)], axis=0)
    expected = np.average(left[paths].mean(1), weights=weights) - 0.5
    assert class_excess(labels, HANDS)[0] == pytest.approx(expected)
