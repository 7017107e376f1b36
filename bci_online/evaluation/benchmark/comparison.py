"""The methods of an experiment beside its random control."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bci_online.evaluation.benchmark.curves import Curve, paired_p_value
from bci_online.evaluation.benchmark.experiment import Experiment, Outcome
from bci_online.evaluation.benchmark.output import curve_rows, write_csv, write_json
from bci_online.evaluation.benchmark.plot import plot_curves


@dataclass(frozen=True)
class Comparison:
    experiment: Experiment
    outcomes: list[list[Outcome]]
    """By repeat, then by method."""

    @property
    def curves(self) -> list[Curve]:
        runs = np.array([[outcome.accuracies for outcome in row] for row in self.outcomes])
        return [
            Curve(method.name, self.experiment.sizes, runs[:, at])
            for at, method in enumerate(self.experiment.methods)
        ]

    @property
    def summary(self) -> list[dict[str, Any]]:
        curves = self.curves
        control, rows = curves[-1], []
        for curve, outcomes in zip(curves, zip(*self.outcomes, strict=True), strict=True):
            needed = curve.size_to_reach(control.mean[-1])
            rows.append({
                "experiment": self.experiment.title,
                "method": curve.name,
                "mean_accuracy": float(curve.mean.mean()),
                "final_accuracy": float(curve.mean[-1]),
                "alc": curve.area,
                "labels_asked": float(np.mean([outcome.asked for outcome in outcomes])),
                "labels_to_match": None if needed is None else needed - self.experiment.initial,
                "training_seconds": float(np.mean([outcome.seconds for outcome in outcomes])),
                "p_value": paired_p_value(curve, control),
            })  # fmt: skip
        return rows

    def to_json(self) -> dict[str, Any]:
        experiment = self.experiment
        methods = [
            {key: value for key, value in row.items() if key != "experiment"}
            | {"classifier": method.classifier.model_dump()}
            | {"strategy": method.strategy.model_dump()}
            | {"accuracies": curve.runs.round(5).tolist()}
            for method, row, curve in zip(
                experiment.methods, self.summary, self.curves, strict=True
            )
        ]
        return {
            "title": experiment.title,
            "classes": experiment.dataset.classes,
            "examples": len(experiment.dataset.labels),
            "test": experiment.test,
            "features": experiment.features and experiment.features.model_dump(),
            "sizes": experiment.sizes.tolist(),
            "methods": methods,
        }


def save(comparisons: Sequence[Comparison], about: dict[str, Any], folder: Path) -> None:
    panels = {comparison.experiment.title: comparison.curves for comparison in comparisons}
    write_json(folder / "results.json", about | {"experiments": [c.to_json() for c in comparisons]})
    write_csv(folder / "summary.csv", [row for c in comparisons for row in c.summary])
    write_csv(folder / "curves.csv", curve_rows(panels))
    plot_curves(panels, folder / "curves.png")
