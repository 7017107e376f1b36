"""Putting the engine's results into the protocol's messages."""

from collections.abc import Callable
from typing import Any

from bci_online.arrays import Floats
from bci_online.config import Config
from bci_online.model import Model
from bci_online.protocol.messages import Feedback, Message, ModelUpdate, Prediction
from bci_online.source import Layout
from bci_online.trial import Trial


class Announcer:
    def __init__(self, config: Config, layout: Layout, emit: Callable[[Message], None]) -> None:
        self._config, self._layout, self._emit = config, layout, emit
        self.last_model: ModelUpdate | None = None

    def feedback(self, time: float, probabilities: Floats, model: Model) -> None:
        best = probabilities.argmax()
        self._emit(
            Feedback(
                time=time,
                label=model.classes[best],
                probabilities=dict(zip(model.classes, probabilities.tolist(), strict=True)),
                model=model.version,
                undecided=self._undecided(probabilities[best]),
            )
        )

    def prediction(self, trial: Trial) -> None:
        """Nothing, for a trial that ended before there was a model."""
        if trial.model is None or trial.predicted is None:
            return
        self._emit(
            Prediction(
                trial=trial.number,
                onset=trial.onset,
                label=trial.predicted,
                probabilities=dict(trial.probabilities),
                model=trial.model,
                undecided=self._undecided(trial.probabilities[trial.predicted]),
                cued=trial.cued,
                faults=trial.faults,
                repaired=trial.repaired,
            )
        )

    def model(self, model: Model, labels: int, signal: dict[str, Any]) -> None:
        self.last_model = ModelUpdate(
            version=model.version,
            classes=model.classes,
            labels=labels,
            paradigm=self._config.paradigm,
            rate=self._layout.rate,
            channels=self._layout.names,
            columns=self._layout.columns,
            to_microvolts=self._layout.to_microvolts,
            signal=signal,
            steps=model.steps_to_json(),
        )
        self._emit(self.last_model)

    def _undecided(self, probability: float) -> bool:
        return bool(probability < self._config.output.undecided_below)
