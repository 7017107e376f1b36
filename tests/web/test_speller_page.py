"""The speller, with the demo's simulated person."""

from collections import Counter
from pathlib import Path

import yaml
from playwright.sync_api import expect

from tests.support.lab import until

PRESET = yaml.safe_load((Path(__file__).parents[2] / "config" / "p300.yaml").read_text("utf-8"))


def test_copying_then_spelling_answering_and_deleting(visit, demo):
    queries = {"warmup": 2, "budget": 1, "expiry": 36_000}
    # So easily sure that even a poor model stops early.
    demo = demo(PRESET | {"queries": queries, "speller": {"sure": 0.51}}, speed=4)
    page = visit(demo.url + "participant")
    expect(page.get_by_role("heading", name="This page is for motor imagery")).to_be_visible()
    page.get_by_role("link", name="Speller").click()
    expect(page.locator("#board > div")).to_have_count(36)

    page.get_by_label("Text to copy").fill("ok")
    page.get_by_label("Rounds of flashes").select_option("8")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_role("heading", name="Spell freely")).to_be_visible()
    assert [trial["label"] for trial in demo.trials] == ["O", "K"]
    first = demo.markers[demo.markers.index("letter O") + 1 : demo.markers.index("end")]
    assert Counter(Counter(first).values()) == {8: 12}
    assert {"flash 0 1 2 3 4 5", "flash 5 11 17 23 29 35"} <= set(first)

    page.get_by_label("Rounds of flashes").select_option("15")
    page.get_by_label("Backspace in place of 9").uncheck()
    page.get_by_label("Make the simulated person spell").fill("hi")
    page.get_by_role("button", name="Start").click()
    question, text = page.get_by_role("dialog"), page.locator("#text")
    expect(question).to_contain_text("It meantH")
    free = demo.markers[demo.markers.index("letter") :]
    flashes = sum(marker.startswith("flash") for marker in free)
    assert flashes < 15 * 12 or demo.trials[2]["confidence"] < 0.51
    assert text.text_content() == demo.trials[2]["predicted"].replace("_", " ")
    for answer in ("Another letter", "G H I J K L", "H"):
        question.get_by_role("button", name=answer, exact=True).click()
    until(lambda: demo.trials[2]["label"] == "H")

    expect(question).to_contain_text("It meantI")
    expect(question.get_by_role("button", name="Yes")).to_be_enabled()
    page.keyboard.press("i")
    until(lambda: demo.trials[3]["label"] == "I")
    demo.client.request("pause")
    expect(page.get_by_role("button", name="Resume")).to_be_visible()
    rest = "".join(trial["predicted"] for trial in demo.trials[4:]).replace("_", " ")
    expect(text).to_have_text(f"HI{rest}")

    for _ in f"I{rest}":
        page.get_by_role("button", name="Backspace").click()
    page.reload()
    expect(text).to_have_text("H")
