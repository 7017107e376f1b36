"""Seeded repeats, in parallel, with progress."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from rich.console import Console
from rich.markup import escape
from rich.progress import track

Result = TypeVar("Result")


def run_repeats(
    work: Callable[[np.random.Generator], Result], repeats: int, seed: int, jobs: int, title: str
) -> list[Result]:
    """Each repeat has a generator of its own, so the results do not depend on `jobs`.

    With `jobs` of 0, every core is used.
    """
    from joblib import Parallel, delayed

    parallel = Parallel(n_jobs=jobs or -1, return_as="generator")
    results = parallel(delayed(work)(np.random.default_rng([seed, at])) for at in range(repeats))
    console = Console(stderr=True)
    quiet = not console.is_terminal
    if quiet:
        console.print(f"{title}: {repeats} repeats", markup=False, highlight=False)
    return list(track(results, escape(title), repeats, console=console, disable=quiet))
