"""The participant screen and the game, with the demo's simulated person."""

import re
from collections import Counter

from playwright.sync_api import expect

from tests.support.lab import until

ASK_ALWAYS = {"queries": {"warmup": 2, "budget": 1, "expiry": 36_000}}


def heading(page, name):
    return page.get_by_role("heading", name=name)


def start(page):
    page.get_by_role("button", name=re.compile("Start|Resume")).click()


def question(page):
    """The open question, once it takes answers."""
    expect(page.get_by_role("button", name="Not sure")).to_be_enabled()
    return page.get_by_role("dialog")


def test_from_the_warm_up_through_a_question_to_a_new_model(visit, demo):
    demo = demo(ASK_ALWAYS)
    page = visit(demo.url)
    expect(page.get_by_role("link", name="For the participant Speller")).to_contain_text(
        "bci-online demo --config p300"
    )
    page.get_by_role("link", name="participant screen", exact=True).click()
    page.get_by_label("Feet").check()
    console = visit(demo.url + "console")
    start(console)

    expect(heading(page, "Free use")).to_be_visible()
    cues = [trial["label"] for trial in demo.trials]
    assert sorted(cues[:3]) == sorted(cues[3:6]) == ["feet", "left", "right"]
    expect(console.locator("#patterns figure")).to_have_count(3)
    expect(console.locator("#probabilities .row")).to_have_count(3)

    # By keyboard. The arrow first steers the simulated person, and then answers.
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Space")
    expect(question(page)).to_contain_text("What did you imagine in the last trial?")
    expect(page.locator(".hint")).to_contain_text("Feet")
    expect(console.locator("#advice")).to_contain_text(f"answer about trial {len(cues) + 1}")
    before = demo.client.state()
    page.keyboard.press("ArrowDown")
    until(lambda: demo.trials[len(cues)]["question"] == "answered")
    usable = sum(bool(trial["label"]) and not trial["faults"] for trial in demo.trials)
    until(lambda: demo.client.model()["labels"] == usable, "a model that has learned from it")
    until(lambda: demo.client.state()["model"] > before["model"], "a new model")
    answered = demo.trials[len(cues)]
    assert (answered["label"], answered["origin"]) == ("feet", "answer")

    # By pointer, after a reload that leaves the question open.
    until(lambda: demo.client.state()["queries"], "a second question")
    page.reload()
    start(page)
    question(page).get_by_role("button", name="Not sure").click()
    until(lambda: demo.trials[len(cues) + 1]["question"] == "unsure")

    # By a single switch, after a pause.
    until(lambda: demo.client.state()["queries"], "a third question")
    console.get_by_role("button", name="Pause").click()
    page.get_by_label("Answer with one switch").check()
    page.get_by_label("Time on each answer").select_option("0.6")
    page.clock.install()
    start(console)
    question(page)
    page.clock.pause_at(page.evaluate("Date.now() / 1000 + 3"))
    while "Right hand" not in page.locator(".lit").inner_text():
        page.clock.run_for(600)
    page.keyboard.press("Space")
    until(lambda: demo.trials[len(cues) + 2]["label"] == "right")

    # No trial began while a question was open.
    assert demo.markers.count("783") == 3


def test_a_whole_game(visit, demo):
    demo = demo({"queries": {"warmup": 2, "budget": 0.3, "expiry": 36_000, "reconfirm": False}}, 20)
    page = visit(demo.url + "game")
    start(page)
    expect(heading(page, "Fill the honey jar")).to_be_visible()
    practice = Counter(trial["label"] for trial in demo.trials)
    assert practice.keys() == {"left", "right"}

    start(page)
    over, asking = heading(page, "of honey"), page.get_by_role("dialog")
    while True:
        expect(over.or_(asking)).to_be_visible()
        if over.is_visible():
            break
        meant = question(page).locator(".hint .class-tag").inner_text()
        asking.get_by_role("button", name=meant).click()
        expect(asking).to_be_hidden()

    # Left to itself the simulated person goes for the open flower, which holds three drops.
    flights = [trial for trial in demo.trials if not trial["cued"]]
    aims = [marker.split()[-1] for marker in demo.markers if marker.startswith("note intent")]
    drops = 3 * sum(trial["predicted"] == aim for trial, aim in zip(flights, aims, strict=True))
    assert len(flights) == 10
    assert demo.client.state()["labels"] > practice.total()
    page.reload()
    expect(heading(page, f"{drops} drops of honey")).to_be_visible()
