"""One-against-all common spatial patterns, from covariances."""

from typing import Literal

import numpy as np
from pydantic import Field

from bci_online.arrays import Floats, Ints
from bci_online.features.base import Features
from bci_online.model import Steps
from bci_online.model.steps import LogVariance

# Average-referenced float32 data leaves an eigenvalue near 1e-14 of the largest, not zero.
RANK_TOLERANCE = 1e-9


class Csp(Features):
    name: Literal["csp"] = "csp"
    pairs: int = Field(2, ge=1, le=32)
    """Filters from each end of the spectrum, for each class and band."""
    normalise: bool = False
    """Divide each variance by the sum over its class's filters."""

    def fit(self, covariances: Floats, labels: Ints) -> Steps:
        return (LogVariance(csp_filters(covariances, labels, self.pairs), self.normalise),)


def csp_filters(covariances: Floats, labels: Ints, pairs: int) -> Floats:
    """Filters as (bands, problems, filters, channels). Two classes make one problem."""
    count = int(labels.max()) + 1
    member = np.eye(count)[labels].T[: count if count > 2 else 1]
    shares = np.array([member, 1 - member])
    means = np.tensordot(shares / shares.sum(2, keepdims=True), covariances, 1)
    own, rest = means.swapaxes(1, 2)
    power, axes = np.linalg.eigh(own + rest)
    rank = max(1, int((power > RANK_TOLERANCE * power[..., -1:]).sum(-1).min()))
    whitener = axes[..., -rank:] / np.sqrt(np.maximum(power[..., None, -rank:], 1e-300))
    rotation = np.linalg.eigh(whitener.mT @ own @ whitener)[1]
    ends = sorted({*range(min(pairs, rank)), *range(max(rank - pairs, 0), rank)})
    return (whitener @ rotation[..., ends]).mT
