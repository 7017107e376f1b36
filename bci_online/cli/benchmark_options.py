"""Options that every benchmark shares."""

from pathlib import Path
from typing import Annotated

from typer import Option

Repeats = Annotated[int, Option("--repeats", min=1, help="How many random splits.")]
Seed = Annotated[int, Option("--seed", min=0, help="The same seed gives the same figures.")]
Jobs = Annotated[int, Option("--jobs", min=0, help="Repeats at once; 0 for one on each core.")]
Out = Annotated[
    Path | None, Option("--out", help="A new folder for the results; benchmark-NAME by default.")
]
