"""The user's own scikit-learn classifier, as a step of a model.

Its code is not ours: whatever it raises or returns becomes a `DecoderError` that names the cause.
"""

import copy
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from bci_online.arrays import Floats, Ints
from bci_online.errors import DecoderError
from bci_online.model import Step

T = TypeVar("T")

OUTPUTS = ("predict_proba", "decision_function", "predict")
"""The methods that scores can come from, the most informative first."""
VOTE_ODDS = 4.0
"""How much likelier than any other a class is taken to be, when only `predict` names it."""
SMALLEST_PROBABILITY = 1e-300
ROUNDING = 1e-6


class Runner:
    """Calls the user's code in line and without a time limit, so that results can be repeated."""

    def fit(self, work: Callable[[], T]) -> T:
        return work()

    def predict(self, work: Callable[[], T]) -> T:
        return work()

    def has_time(self) -> bool:
        """Whether there is time for a prediction that could be skipped."""
        return True

    def delays(self) -> list[str]:
        """What is slow at the moment, for the operator."""
        return []


@dataclass(frozen=True)
class CustomClassifier:
    name: str
    template: Any
    """Never fitted: each refit takes a copy, so the model in use is not disturbed."""
    runner: Runner = field(default_factory=Runner)

    @property
    def output(self) -> str:
        return _output_of(self.template)

    def fit(self, epochs: Floats, labels: Ints, seed: int) -> "CustomScores":
        """Learn from (trials, channels, samples) and labels 0 to k-1, each present."""

        def work() -> Any:
            with explained(f"{self.name} failed in fit", epochs):
                estimator = _fresh_copy(self.template, seed)
                estimator.fit(np.array(epochs, float, order="C"), labels.copy())
                return estimator

        return CustomScores(self, self.runner.fit(work), int(labels.max()) + 1)


@dataclass(frozen=True, eq=False)
class CustomScores(Step):
    """(trials, channels, samples) to (trials, classes): log-probabilities, up to a constant."""

    op = "custom"
    classifier: CustomClassifier
    fitted: Any
    count: int

    def __call__(self, x: Floats) -> Floats:
        if not len(x):
            return np.zeros((0, self.count))
        return self.classifier.runner.predict(lambda: self._scores(x))

    def _scores(self, epochs: Floats) -> Floats:
        method = _output_of(self.fitted)
        with explained(f"{self.classifier.name} failed in {method}", epochs):
            given = np.asarray(getattr(self.fitted, method)(np.array(epochs, float, order="C")))
            if given.dtype.kind not in "biuf":
                raise DecoderError(f"it returned {given.tolist()!r:.40}, and not numbers")
            if not np.isfinite(given).all():
                raise DecoderError("it returned NaN or infinity")
            if method == "predict":
                votes = given.reshape(-1, 1) == np.arange(self.count)
                if not votes.any(1).all():
                    raise DecoderError("it returned a label that it was not fitted to")
                scores = np.log(VOTE_ODDS) * votes
            elif method == "predict_proba":
                if given.min() < -ROUNDING:
                    raise DecoderError(
                        "it returned negative probabilities; if they are logarithms or scores, "
                        "call the method decision_function"
                    )
                scores = np.log(np.maximum(given.astype(float), SMALLEST_PROBABILITY))
            else:
                scores = given if given.ndim > 1 else np.outer(given, [-0.5, 0.5])
            if scores.shape != (len(epochs), self.count):
                raise DecoderError(f"it returned the shape {given.shape} for {self.count} classes")
            if method != "predict":
                scores = scores[:, np.argsort(getattr(self.fitted, "classes_", range(self.count)))]
            return scores - scores.mean(1, keepdims=True)


@contextmanager
def explained(what: str, epochs: Floats | None = None) -> Iterator[None]:
    """Turn whatever the user's code raises into one line, with the place that raised it."""
    try:
        yield
    except DecoderError as error:
        raise DecoderError(f"{what}: {error}") from error
    except (Exception, SystemExit) as error:
        frames = [
            Path(f"{f.filename}:{f.lineno}") for f in traceback.extract_tb(error.__traceback__)
        ]
        theirs = [place for place in frames[2:] if "site-packages" not in place.parts] or frames
        cause = " ".join(str(error).split())[:300]
        text = f"{what}: {type(error).__name__} at {theirs[-1].name}: {cause}"
        if epochs is not None and "dim 3" in cause:
            text += (
                " (it is given trials x channels x samples: begin the pipeline with a step that "
                "takes epochs, such as mne.decoding.Vectorizer or CSP)"
            )
        raise DecoderError(text) from error


def _output_of(estimator: Any) -> str:
    return next(method for method in OUTPUTS if hasattr(estimator, method))


def _fresh_copy(template: Any, seed: int) -> Any:
    """Unfitted, and seeded wherever the user left `random_state` open."""
    from sklearn.base import clone

    try:
        estimator = clone(template)
    except (TypeError, RuntimeError, AttributeError):  # it has only `fit` and a way to predict
        return copy.deepcopy(template)
    unseeded = {
        key: seed
        for key, value in estimator.get_params().items()
        if key.rpartition("__")[2] == "random_state" and value is None
    }
    if unseeded:
        estimator.set_params(**unseeded)
    return estimator
