"""`bci-online inspect`."""

import json
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from bci_online.cli import options
from bci_online.text import printable, quoted

MOST_MARKERS = 24
_MARGIN = 12


def command(
    file: Annotated[Path, Argument(help="A recording or a session.")],
    config: options.ConfigOption = None,
    channel_names: options.NamesOption = None,
    eeg: options.EegOption = None,
    markers: options.MarkersOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what a recording or a session holds, and which of its channels would be used."""
    from bci_online.config import load_config
    from bci_online.recordings.summary import summarise

    overrides = {
        "input.names": options.split_names(channel_names),
        "input.eeg": eeg,
        "input.markers": markers,
    }
    summary = summarise(file, load_config(config, overrides).input)
    if as_json:
        print(json.dumps(summary))
        return
    width = max(shutil.get_terminal_size().columns, 60)
    for title, text in _lines(summary):
        wrapper = textwrap.TextWrapper(width, title.ljust(_MARGIN), " " * _MARGIN)
        print(wrapper.fill(printable(text)))


def _lines(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "format", summary["format"]
    yield "rate", f"{summary['rate']:g} Hz"
    yield "duration", f"{summary['duration']:.1f} s, {summary['samples']:,} samples"
    yield "channels", f"{len(summary['channels'])}: {', '.join(summary['channels']) or 'none'}"
    for reason in dict.fromkeys(summary["left_out"].values()):
        names = [name for name, why in summary["left_out"].items() if why == reason]
        yield "left out", f"{', '.join(names)}: {reason}"
    if summary["flat"]:
        yield "flat", ", ".join(summary["flat"])
    if summary["amplitude"] is not None:
        yield "amplitude", f"{summary['amplitude']:.3g} uV"
    if summary["gaps"]:
        yield "gaps", f"{summary['gaps']}, in which {summary['lost_seconds']:.1f} s are lost"
    if summary["missing_seconds"]:
        yield "missing", f"{summary['missing_seconds']:.1f} s hold no number"
    counts = [f"{quoted(text)} x {count}" for text, count in summary["markers"].items()]
    if len(counts) > MOST_MARKERS:
        counts[MOST_MARKERS:] = [f"and {len(counts) - MOST_MARKERS} more, which --json lists"]
    yield "markers", ", ".join(counts) or "none"
    if summary["breaks"]:
        yield "segments", f"{summary['breaks'] + 1}, which do not continue each other"
    if summary["grid"]:
        yield "grid", json.dumps(summary["grid"], ensure_ascii=False)
    if summary["answers"]:
        yield "answers", f"{summary['answers']}, from the .mat file beside it"
    if summary["format"] == "session":
        yield "created", summary["created"]
        yield "trials", f"{summary['trials']} of {summary['paradigm']}"
        by_class = [f"{name} {count}" for name, count in summary["labels_by_class"].items()]
        yield "labels", f"{summary['labels']}: {', '.join(by_class)}" if by_class else "none"
        yield "questions", str(summary["questions"])
        yield "model", f"version {summary['model']}" if summary["model"] else "none"
        if summary["decoder"]:
            yield "decoder", summary["decoder"]
        if summary["text"]:
            yield "text", summary["text"]
