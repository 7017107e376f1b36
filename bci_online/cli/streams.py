"""`bci-online streams`."""

import json
from typing import Annotated

from typer import Option

from bci_online.cli import options
from bci_online.lsl.library import check_lsl
from bci_online.text import printable

HEADINGS = ("name", "type", "channels", "rate", "host", "use")


def command(
    wait: Annotated[float, Option(min=0.1, max=60, help="Seconds to listen.")] = 2.0,
    as_json: options.JsonOption = False,
) -> None:
    """List the LSL streams in reach."""
    check_lsl()
    import pylsl

    from bci_online.lsl.discovery import could_be_eeg, could_be_markers, is_own

    rows = []
    for info in sorted(pylsl.resolve_streams(wait), key=lambda info: info.name()):
        uses = {"output": is_own, "--eeg": could_be_eeg, "--markers": could_be_markers}
        use = next((use for use, fits in uses.items() if fits(info)), "")
        facts = info.name(), info.type(), info.channel_count(), info.nominal_srate()
        rows.append((*facts, info.hostname(), use))
    if as_json:
        print(json.dumps({"streams": [dict(zip(HEADINGS, row, strict=True)) for row in rows]}))
    elif not rows:
        print("no streams in reach; start the amplifier's LSL program, and check the firewall")
    else:
        table = [[_cell(value) for value in row] for row in (HEADINGS, *rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        for line in table:
            print("  ".join(map(str.ljust, line, widths)).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g} Hz" if value else "irregular"
    return printable(str(value))
