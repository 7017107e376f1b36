"""How much a candidate repeats what is known or about to be asked (She et al. 2020)."""

import numpy as np

from bci_online.arrays import Floats


def redundancy(shortlist: Floats, labelled: Floats) -> Floats:
    """The largest cosine similarity to another on the shortlist, plus that to a labelled trial."""
    directions = _unit(shortlist)
    total = np.zeros(len(shortlist))
    if len(shortlist) > 1:
        among = directions @ directions.T
        np.fill_diagonal(among, -1)
        total += among.max(1)
    if len(labelled):
        total += (directions @ _unit(labelled).T).max(1)
    return total


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1)
