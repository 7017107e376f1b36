"""Learning curves with confidence bands, as a picture."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from math import ceil
from pathlib import Path

from bci_online.evaluation.benchmark.curves import Curve

# Okabe and Ito's colours, each with a marker of its own, so that colour is not the only signal.
STYLES = (
    ("#0072B2", "o"), ("#D55E00", "s"), ("#009E73", "^"),
    ("#555555", "x"), ("#CC79A7", "D"), ("#E69F00", "v"),
)  # fmt: skip
COLUMNS = 3
MOST_MARKERS = 12


def plot_curves(
    panels: Mapping[str, Sequence[Curve]],
    path: Path,
    x_label: str = "Labelled trials",
    y_label: str = "Accuracy",
    log_x: bool = False,
) -> None:
    """Draw a panel for each title. A curve's name has the same style in every panel."""
    from matplotlib.figure import Figure

    columns = min(len(panels), COLUMNS)
    rows = ceil(len(panels) / columns)
    figure = Figure(figsize=(max(4 * columns, 6.4), 3 * rows + 0.8), layout="constrained")
    names = dict.fromkeys(curve.name for curves in panels.values() for curve in curves)
    styles, lines = dict(zip(names, cycle(STYLES))), {}
    for at, (title, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, at, xscale="log" if log_x else "linear")
        for curve in curves:
            colour, marker = styles[curve.name]
            every = ceil(len(curve.sizes) / MOST_MARKERS)
            (lines[curve.name],) = axes.plot(
                curve.sizes, curve.mean, color=colour, marker=marker, markevery=every, ms=4, lw=1.3
            )
            axes.fill_between(curve.sizes, *curve.band, color=colour, alpha=0.13, lw=0)
        axes.set_title(title, fontsize=10, parse_math=False)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    across = min(len(lines), COLUMNS if columns == 1 else 2 * COLUMNS)
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=across, frameon=False)
    figure.savefig(path, dpi=90)
