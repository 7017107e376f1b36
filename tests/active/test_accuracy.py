import numpy as np
import pytest

from bci_online.active.accuracy import RECENT_TRIALS, estimate_accuracy
from bci_online.active.progress import LABELS_AFTER_UPSET, Progress, at_chance
from bci_online.protocol.messages import Accuracy
from bci_online.trial import Trial


def session(seed, trust=1.0, origin="answer"):
    """Of each five trials the hardest is labelled, but every fourth label is any trial's.

    `trust` scales the model's log odds to the true ones. Returns the share of right predictions.
    """
    rng = np.random.default_rng(seed)
    log_odds = np.abs(rng.normal(scale=2.2, size=200))
    right = rng.random(200) < 1 / (1 + np.exp(-trust * log_odds))
    asked = log_odds.reshape(-1, 5).argmin(1) * (np.arange(40) % 4 > 0) + np.arange(0, 200, 5)
    trials = [
        Trial(
            at,
            {},
            probabilities={"a": sure, "b": 1 - sure},
            label=("a" if right[at] else "b") if at in asked else None,
            origin=origin if at in asked else None,
        )
        for at, sure in enumerate(1 / (1 + np.exp(-log_odds)))
    ]
    return trials, right[-RECENT_TRIALS:].mean()


def near(estimate):
    return Accuracy(estimate=estimate, low=estimate - 0.1, high=estimate + 0.05, chance=0.5)


def test_hard_questions_do_not_bias_the_estimate():
    sessions = [session(seed) for seed in range(60)]
    found = [(estimate_accuracy(trials), truth) for trials, truth in sessions]
    answers = [t.label == "a" for trials, _ in sessions for t in trials if t.label]
    assert np.mean(answers) < np.mean([truth for _, truth in found]) - 0.1
    assert np.mean([each.estimate - truth for each, truth in found]) == pytest.approx(0, abs=0.02)
    assert np.mean([each.low <= truth <= each.high for each, truth in found]) >= 0.85


def test_the_alarm_tells_a_model_that_guesses_from_one_that_works():
    guessing, working = (
        np.mean([at_chance(40, estimate_accuracy(session(seed, trust)[0])) for seed in range(40)])
        for trust in (0, 1)
    )
    assert guessing > 0.3
    assert working < 0.05
    assert not at_chance(10, near(0.5))


def test_corrections_are_no_sample():
    assert estimate_accuracy(session(0, origin="correction")[0]) is None


def test_learning_settles_when_accurate_or_steady_and_never_at_chance():
    progress = Progress()
    assert progress.settled(30, near(0.95))
    assert not progress.settled(100, near(0.8))
    progress.churn = 0.0
    assert progress.settled(100, near(0.8))
    assert not progress.settled(30, near(0.8))
    assert not progress.settled(100, near(0.52))


def test_an_upset_calls_for_more_labels():
    progress = Progress()
    progress.upset(100)
    assert not progress.settled(100, near(0.95))
    assert progress.settled(100 + LABELS_AFTER_UPSET, near(0.95))
