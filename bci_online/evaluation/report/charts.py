"""The pictures. No name from a session goes into one: captions are text on the page."""

import base64
import io
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy.interpolate import RBFInterpolator

from bci_online.arrays import Floats
from bci_online.evaluation.report.markup import Html, tag

BLUE, ORANGE, GREY, INK = "#0072b2", "#d55e00", "#8a949e", "#3d4752"
WIDE = (8.6, 2.7)
MAP_POINTS = 160
MAP_REACH = 0.33
"""How far from an electrode a map is coloured, where the head's radius is 1."""

Points = Sequence[tuple[float, float]]


def learning_curve(points: Sequence[tuple[int, float, float, float]], chance: float) -> Html:
    """Each point is labels, estimate, low and high."""
    labels, estimate, low, high = np.array(points).T
    axes = _axes("Labels", "Estimated accuracy", shares=True)
    axes.fill_between(labels, low, high, color=BLUE, alpha=0.15, lw=0, label="90% interval")
    axes.plot(
        labels, estimate, "o-", color=BLUE, ms=3, markevery=len(labels) // 80 + 1, label="Estimate"
    )
    axes.axhline(chance, color=GREY, ls="--", lw=1, label="Chance")
    return _picture(axes, "Estimated accuracy against the number of labels")


def confidence(unit: str, unlabelled: Points, right: Points, wrong: Points) -> Html:
    axes = _axes(unit.capitalize(), "Confidence", shares=True)
    for points, marker, colour, label in (
        (unlabelled, ".", GREY, "No label"),
        (right, "o", BLUE, "Label agreed"),
        (wrong, "x", ORANGE, "Label differed"),
    ):
        if points:
            axes.plot(*np.array(points).T, marker, color=colour, ms=4.5, mew=1.2, label=label)
    return _picture(axes, "The confidence of each prediction, and what its label said")


def latency(minutes: Floats, median: Sequence[float], p99: Sequence[float]) -> Html:
    axes = _axes("Minutes of signal", "Milliseconds", size=(WIDE[0], 2.1))
    axes.plot(minutes, p99, ".--", color=ORANGE, ms=3, lw=1, label="99th percentile")
    axes.plot(minutes, median, ".-", color=BLUE, ms=3, label="Median")
    axes.set_ylim(bottom=0)
    return _picture(axes, "Latency over the session")


def erp(seconds: Floats, target: Floats, other: Floats, limit: float) -> Html:
    axes = _axes("Seconds from the flash", "µV", size=(2.8, 1.9))
    axes.plot(seconds, other, "--", color=INK, lw=1)
    axes.plot(seconds, target, color=ORANGE, lw=1.8)
    axes.set_ylim(-limit, limit)
    return _picture(axes, "The mean responses to target and other flashes")


def scalp_map(places: Floats, values: Floats) -> Html:
    """`places` is (electrodes, 2) as seen from above; `values` lie between -1 and 1."""
    axes = Figure(figsize=(2.1, 2.1)).add_axes((0, 0, 1, 1))
    line = np.linspace(-1.1, 1.1, MAP_POINTS)
    grid = np.stack(np.meshgrid(line, line), -1).reshape(-1, 2)
    field = RBFInterpolator(places, values, kernel="linear", degree=0)(grid)
    nearest = np.linalg.norm(grid[:, None] - places, axis=2).min(1)
    opacity = np.clip(3 * (1 - nearest / MAP_REACH), 0, 1).reshape(MAP_POINTS, -1)
    head = Circle((0, 0), 1, fill=False, color=INK, lw=1.3)
    axes.add_patch(head)
    colours = colormaps["RdBu_r"](0.5 + field.reshape(MAP_POINTS, -1) / 2.3)
    colours[..., 3] = opacity
    image = axes.imshow(
        colours, origin="lower", extent=(-1.1, 1.1, -1.1, 1.1), interpolation="none"
    )
    image.set_clip_path(head)
    # Lines say what colour says: solid above zero and dashed below.
    seen = np.ma.masked_where(opacity < 1, field.reshape(MAP_POINTS, -1))
    axes.contour(line, line, seen, [-0.75, -0.4, 0.4, 0.75], colors=INK, linewidths=0.5)
    axes.plot([-0.12, 0, 0.12], [1, 1.13, 1], color=INK, lw=1.3)
    axes.plot(*places.T, ".", color=INK, ms=2.5)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.15, 1.2))
    axes.set_axis_off()
    return _picture(axes, "A pattern on the scalp, seen from above with the nose up")


def _axes(x: str, y: str, shares: bool = False, size: tuple[float, float] = WIDE) -> Axes:
    axes = Figure(figsize=size, layout="constrained").add_subplot()
    axes.set_xlabel(x, color=INK, fontsize=8.5)
    axes.set_ylabel(y, color=INK, fontsize=8.5)
    axes.tick_params(colors=INK, labelsize=8, length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(GREY)
    axes.grid(axis="y", color="#e3e7eb")
    axes.set_axisbelow(True)
    if shares:
        axes.set_ylim(0, 1.04)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return axes


def _picture(axes: Axes, description: str) -> Html:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderaxespad=0,
            fontsize=8.5, labelcolor=INK,
        )  # fmt: skip
    assert isinstance(axes.figure, Figure)
    svg = io.BytesIO()
    axes.figure.savefig(svg, format="svg", transparent=True, metadata={"Date": None})
    address = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    return tag("img", src=address, alt=description)
