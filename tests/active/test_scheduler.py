from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bci_online.active.scheduler import QuerySettings, Scheduler
from bci_online.trial import Trial
from tests.support.signals import Bench, synthetic


def questions(kinds, thinned=False, **settings):
    """`kinds` has h for a hidden trial, c for a cue, and x for a cue that the model contradicts."""
    scheduler, trials, asked = Scheduler(QuerySettings(**settings)), [], []
    for number, kind in enumerate(kinds, 1):
        label, odds = {"c": "a", "x": "b"}.get(kind), {"a": 0.95, "b": 0.05}
        origin = "cue" if label else None
        trials.append(Trial(number, {}, number, bool(label), label, origin, probabilities=odds))
        if not label:
            scheduler.earn(thinned)
        for query in scheduler.ask(trials, number, lambda c, n, _: list(range(len(c)))[:n]):
            trials[query.trial - 1] = replace(trials[query.trial - 1], question="answered")
            asked.append((number, query))
        scheduler.open.clear()
    return asked


@given(st.text("hhcx", max_size=80), st.floats(0, 0.99), st.integers(1, 5), st.integers(1, 8))
def test_the_budget_and_the_memory_hold(kinds, budget, batch, memory):
    asked = questions(kinds, budget=budget, batch=batch, memory=memory)
    for count, (when, query) in enumerate(asked, 1):
        assert count <= budget * kinds[:when].count("h") + batch + 1e-6
        assert when - memory < query.trial <= when
    assert len({query.trial for _, query in asked}) == len(asked)


def test_a_budget_of_one_asks_about_every_hidden_trial_at_once():
    asked = questions("ccxhhhh", thinned=True, budget=1)
    assert [(when, query.trial) for when, query in asked] == [(at, at) for at in range(4, 8)]


def test_every_fourth_question_is_a_check():
    reasons = [query.reason for _, query in questions("h" * 40)]
    assert reasons == ["doubt", "doubt", "doubt", "check"] * 2
    assert {query.reason for _, query in questions("h" * 40, adaptive=False)} == {"doubt"}


def test_a_contradicted_cue_is_offered_again():
    assert [(query.trial, query.reason) for _, query in questions("ccxc")] == [(3, "reconfirm")]
    assert not questions("ccxc", reconfirm=False)


def asked_between(bench, first, last):
    return sum(first <= query.trial <= last for query in bench.said("query"))


def test_questions_thin_out_and_come_back_after_a_shift():
    session = synthetic(trials=200)
    session.samples[session.during(161, 200)] *= np.array([3, 1, 0.4, 1, 2, 1], np.float32)
    bench = Bench().play(session, chunk=250)
    assert asked_between(bench, 11, 50) >= 7
    assert asked_between(bench, 121, 160) <= 3
    assert asked_between(bench, 161, 200) >= 6


def test_a_correction_brings_the_questions_back():
    session = synthetic(trials=40)
    bench = Bench().play(session, cued=36, chunk=250)
    assert bench.engine.state == "calibrated"
    trial = next(t for t in bench.engine.trials if not t.origin)
    bench.engine.label(trial.number, "left" if trial.predicted == "right" else "right")
    assert bench.engine.state == "calibrating"
