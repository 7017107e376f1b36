"""One-against-all linear discriminant analysis."""

from typing import Literal

import numpy as np

from bci_online.arrays import Flags, Floats, Ints
from bci_online.classifiers.base import Classifier, Fitted
from bci_online.model.steps import Affine, Normalise, Sigmoid


class Lda(Classifier):
    name: Literal["lda"] = "lda"
    gives = frozenset({"scores", "posteriors"})

    def fit(self, features: Floats, labels: Ints) -> Fitted:
        planes = [binary_lda(features, labels == label) for label in range(labels.max() + 1)]
        weights, biases = zip(*planes, strict=True)
        return Fitted((Affine(np.array(weights).T, np.array(biases)),), (Sigmoid(), Normalise()))


def binary_lda(features: Floats, member: Flags) -> tuple[Floats, float]:
    """Weights and bias of the log odds that a trial is a member."""
    own, rest = features[member], features[~member]
    scatter = (len(own) * _shrunk(own) + len(rest) * _shrunk(rest)) / len(features)
    weights = np.linalg.lstsq(scatter, own.mean(0) - rest.mean(0))[0]
    return weights, np.log(len(own) / len(rest)) - weights @ (own.mean(0) + rest.mean(0)) / 2


def _shrunk(group: Floats) -> Floats:
    """Covariance with Ledoit-Wolf shrinkage of the correlations."""
    count, size = group.shape
    scale = np.where(group.std(0) > 0, group.std(0), 1.0)
    standard = (group - group.mean(0)) / scale
    sample = standard.T @ standard / count
    target = np.trace(sample) / size * np.eye(size)
    distance = ((sample - target) ** 2).sum()
    noise = (((standard**2).sum(1) ** 2).mean() - (sample**2).sum()) / count
    amount = np.clip(noise / distance, 0, 1) if distance > 0 else 0.0
    return ((1 - amount) * sample + amount * target) * np.outer(scale, scale)
