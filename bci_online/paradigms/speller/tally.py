"""The evidence that one letter has gathered."""

import numpy as np
from scipy.special import softmax

from bci_online.arrays import Flags, Floats
from bci_online.model import Model
from bci_online.paradigms.speller.epochs import Response
from bci_online.paradigms.speller.events import Flash
from bci_online.paradigms.speller.grid import Grid


class Tally:
    def __init__(self, grid: Grid) -> None:
        self.flashes: list[Flash] = []
        self.repaired: set[str] = set()
        self._grid = grid
        self._artefacts = 0
        self._epochs: list[Floats] = []
        self._scores: list[float] = []
        self._model: Model | None = None

    def add(self, flash: Flash, response: Response) -> None:
        self.flashes.append(flash)
        self._epochs.append(response.values)
        self.repaired |= response.repaired
        self._artefacts += response.artefact

    @property
    def spoiled(self) -> bool:
        """A few wild flashes do no harm: the model damps them."""
        return 2 * self._artefacts > len(self.flashes)

    def groups(self) -> Flags:
        return self._grid.members([flash.group for flash in self.flashes])

    def scores(self, model: Model) -> Floats:
        """A new model scores the letter afresh, so that one version explains a prediction."""
        if model is not self._model:
            self._model, self._scores = model, []
        if unscored := self._epochs[len(self._scores) :]:
            self._scores += flash_scores(model, np.array(unscored)).tolist()
        return np.array(self._scores)

    def posterior(self, model: Model) -> dict[str, float]:
        probabilities = softmax(self.scores(model) @ self.groups())
        return dict(zip(self._grid.symbols, probabilities.tolist(), strict=True))

    def data(self, onset: float, model: Model | None) -> dict[str, Floats]:
        """What a trial keeps: a row for each flash that lay within the grid.

        `epochs` is (flashes, times, bands * channels) and `groups` (flashes, symbols), 1 where
        lit. `times` are seconds from the onset. `scores` are those behind the prediction, if any.
        """
        groups = self.groups()
        data = {
            "epochs": np.array(self._epochs),
            "groups": groups.astype(np.float32),
            "times": np.array([flash.time - onset for flash in self.flashes]),
        }
        if model is not None:
            data["scores"] = self.scores(model)
        return {name: rows[groups.any(1)] for name, rows in data.items()}


def flash_scores(model: Model, epochs: Floats) -> Floats:
    """The log-likelihood ratio that each flash lit the target."""
    return model.probabilities(epochs.astype(float))[:, 0]
