"""Putting the sections together, and saving them without harming any other file."""

import uuid
from contextlib import suppress
from pathlib import Path

import matplotlib.style

from bci_online.errors import SessionError
from bci_online.evaluation.report import accuracy, brain, running
from bci_online.evaluation.report.facts import Facts
from bci_online.evaluation.report.markup import Html, tag
from bci_online.evaluation.report.summary import summary

SIGNATURE = b"<!DOCTYPE html><!-- bci-online report -->"
"""Begins every report. No file without it is ever replaced."""
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(session: Path, out: Path | None = None) -> Path:
    """Returns where it went: by default, beside the session."""
    facts = Facts.read(session)
    out = out or session.with_suffix(".html")
    draft = out.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if out.exists() and not _is_report(out):
            raise SessionError(f"{out} exists and is not a report; choose another --out")
        out.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(SIGNATURE + _page(facts).encode())
        draft.replace(out)
    except OSError as error:
        raise SessionError(f"cannot write {out}: {error.strerror}; choose another --out") from error
    finally:
        with suppress(OSError):
            draft.unlink()
    return out


def _is_report(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


def _page(facts: Facts) -> Html:
    parts = (
        accuracy.learning,
        accuracy.spelled,
        accuracy.confusion,
        brain.responses if facts.is_speller else brain.patterns,
        running.signal_quality,
        running.questions,
        running.latency,
        running.notices,
    )
    with matplotlib.style.context("default"):  # whatever the user's matplotlibrc says
        sections = [part(facts) for part in parts if facts.source]
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", content=POLICY, **{"http-equiv": "Content-Security-Policy"}),
        Html('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", f"{facts.name}: session report"),
        tag("style", Html(Path(__file__).with_name("style.css").read_text(encoding="utf-8"))),
    )
    main = tag("main", summary(facts), *sections, running.configuration(facts))
    return tag("html", head, tag("body", main), lang="en")
