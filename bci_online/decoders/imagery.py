"""From trial covariances and labels to a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bci_online.arrays import Floats
from bci_online.decoders.settings import DecoderSettings
from bci_online.model import Model, run

Reduced = Mapping[str, Floats]
"""What a decoder keeps of a trial, so that refits need not work it out again."""


@dataclass(frozen=True)
class EarlierSession:
    """Trials from another day or another person, in the bands of today's configuration."""

    name: str
    channels: tuple[str, ...]
    covariances: Floats
    """(trials, bands, channels, channels), in the order recorded."""
    labels: tuple[str | None, ...]


class ImageryDecoder:
    def __init__(
        self,
        settings: DecoderSettings,
        channels: tuple[str, ...],
        earlier: Sequence[EarlierSession] = (),
    ) -> None:
        self._settings = settings
        self.notes: list[str] = []
        """What the operator should know about this set-up."""
        self.shifted = False
        """Whether the latest trials look unlike those before them."""
        self.wants_refit = False
        """Whether the latest trial calls for a refit although no label changed."""

    def prime(self, covariance: Floats) -> None:
        """See the first window of signal, which is no trial. On resuming, trials precede it."""

    def observe(self, covariance: Floats, usable: bool) -> Reduced:
        """Take in each trial's (bands, channels, channels), in order, after it was predicted."""
        return {"covariance": covariance}

    def fit(
        self, trials: Sequence[Reduced], labels: Sequence[str | None], classes: tuple[str, ...]
    ) -> Model | None:
        """A model, or None while too little is known. Runs beside `observe` on another thread."""
        present = tuple(name for name in classes if labels.count(name) >= 2)
        if len(present) < 2:
            return None
        known = [at for at, label in enumerate(labels) if label in present]
        covariances = np.array([trials[at]["covariance"] for at in known])
        codes = np.array([present.index(labels[at]) for at in known])
        features = self._settings.features.fit(covariances, codes)
        fitted = self._settings.classifier.fit(run(features, covariances), codes)
        return Model(present, features, fitted.scores, fitted.link)

    def realign(self, model: Model) -> Model:
        """The model under the present alignment; the same object if that changes nothing."""
        return model

    def features(self, model: Model, trials: Sequence[Reduced]) -> Floats:
        """What `model.classifier` takes, for trials that were observed earlier."""
        return run(model.features, np.array([trial["covariance"] for trial in trials]))
