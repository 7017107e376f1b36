"""Lending prior knowledge to a classifier that has no place for it, such as LDA on CSP."""

import numpy as np

from bci_online.arrays import Floats
from bci_online.model import Model, run
from bci_online.model.steps import Affine, Concatenate, Tangent

WORTH = 20
"""The labels for each class that a prior with log odds of spread 1 counts as."""


def blend(model: Model, prior: Affine, covariances: Floats, tangents: Floats, labels: int) -> Model:
    """A weighted mean of both scores, on the classifier's scale.

    The prior's weight falls as labels come in, and sooner if they have flattened its log odds.
    """
    count = len(model.classes)
    features = run(model.features, covariances)
    own, borrowed = (_spread(s) for s in (run(model.classifier, features), prior(tangents)))
    worth = WORTH * count * (2 * borrowed) ** 2
    share = worth / (worth + labels)
    columns = np.eye(features.shape[1] + count)
    first = Affine(columns[:, :-count], np.zeros(features.shape[1]))
    last = Affine(columns[:, -count:], np.zeros(count))
    mix = np.vstack([(1 - share) * np.eye(count), share * own / borrowed * np.eye(count)])
    return Model(
        model.classes,
        (Concatenate((model.features, (Tangent(), prior))),),
        (Concatenate(((first, *model.classifier), (last,))), Affine(mix, np.zeros(count))),
        model.link,
    )


def _spread(scores: Floats) -> float:
    return max(float((scores - scores.mean(1, keepdims=True)).std()), 1e-9)
