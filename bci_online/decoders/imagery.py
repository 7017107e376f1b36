"""From trial covariances and labels to a model."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci_online.arrays import Floats
from bci_online.decoders.alignment import MEMORY, Aligner
from bci_online.decoders.anatomy import Head
from bci_online.decoders.earlier import EarlierSession, learn_from
from bci_online.decoders.fitting import Fitter, Reduced
from bci_online.decoders.knowledge import Knowledge
from bci_online.decoders.notes import set_up_notes
from bci_online.decoders.runs import RUN_TRIALS, FittedModel
from bci_online.decoders.settings import DecoderSettings
from bci_online.model import Model

__all__ = ["EarlierSession", "ImageryDecoder"]


class ImageryDecoder:
    def __init__(
        self,
        settings: DecoderSettings,
        channels: tuple[str, ...],
        earlier: Sequence[EarlierSession] = (),
        classes: tuple[str, ...] = (),
    ) -> None:
        bands, aligns = len(settings.signal.bands), settings.align or bool(earlier)
        head = Head(channels, settings.signal.bands, use_names=settings.anatomy)
        lessons = [learn_from(session, head) for session in earlier]
        knowledge = Knowledge(head.patterns(), [lesson for lesson in lessons if lesson])
        self._aligner = Aligner(bands, len(channels), head.kept) if aligns else None
        self._fitter = Fitter(settings, head, knowledge if aligns else None)
        self._latest: deque[Reduced] = deque(maxlen=RUN_TRIALS)
        self._count = self._began = 0
        self.notes = set_up_notes(settings, channels, head, classes, earlier, lessons)
        """What the operator should know about this set-up."""
        self.shifted = False
        """Whether the latest trials look unlike those before them."""
        self.wants_refit = False
        """Whether the latest trial calls for a refit although no label changed."""

    def prime(self, covariance: Floats) -> None:
        """See the first window of signal, which is no trial. On resuming, trials precede it."""
        if self._aligner:
            self._aligner.prime(covariance)

    def observe(self, covariance: Floats, usable: bool) -> Reduced:
        """Take in each trial's (bands, channels, channels), in order, after it was predicted."""
        if self._aligner is None:
            return {"covariance": covariance}
        before = self._aligner.count
        aligned, revised = self._aligner.take(covariance, usable)
        self._count += 1
        count = self._aligner.count
        if self._aligner.began_again:
            self._began = self._count
        place = np.array([self._count, count, self._began])
        reduced = self._fitter.keep(aligned, revised) | {"place": place}
        if count != before:
            self._latest.append(reduced)
        self.shifted = self._aligner.shifted
        # Prior knowledge is scaled to the trials, and the first trials are seen anew.
        self.wants_refit = revised is not None or (usable and count % MEMORY == 0)
        return reduced

    def fit(
        self, trials: Sequence[Reduced], labels: Sequence[str | None], classes: tuple[str, ...]
    ) -> Model | None:
        """A model, or None while too little is known. Runs beside `observe` on another thread.

        `trials` are all that were observed as usable, in order.
        """
        return self._fitter.fit(trials, labels, classes)

    def realign(self, model: Model) -> Model:
        """The model under the present alignment; the same object if that changes nothing."""
        if self._aligner is None or model.alignment is self._aligner.steps:
            return model
        if not isinstance(model, FittedModel):  # a saved one, until the first refit
            return replace(model, alignment=self._aligner.steps) if model.alignment else model
        corrected = self._fitter.caught_up(model, self._latest)
        return replace(corrected, alignment=self._aligner.steps)

    def features(self, model: Model, trials: Sequence[Reduced]) -> Floats:
        """What `model.classifier` takes, for trials that were observed earlier."""
        return self._fitter.features(model, trials)
