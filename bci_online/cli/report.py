"""`bci-online report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bci_online.text import printable


def command(
    session: Annotated[Path, Argument(help="A session file. It may still be running.")],
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="By default, beside the session.")
    ] = None,
) -> None:
    """Write a session's report as one self-contained HTML file."""
    from bci_online.evaluation.report import write_report

    print(printable(f"wrote {write_report(session, out)}"))
