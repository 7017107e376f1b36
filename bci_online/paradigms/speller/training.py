"""From labelled flashes to a model that gives each flash a log-likelihood ratio."""

import numpy as np

from bci_online.arrays import Flags, Floats
from bci_online.config import Config
from bci_online.model import Model, Steps, run
from bci_online.model.erp_steps import Clip, Flatten
from bci_online.model.steps import Affine, Standardise

FOLDS = 5
MIN_OF_EACH = 5


def fit_model(
    config: Config, epochs: Floats, targets: Flags, symbols: tuple[str, ...]
) -> Model | None:
    """Learn from (flashes, times, channels), in the order that they were shown."""
    if min(targets.sum(), (~targets).sum()) < MIN_OF_EACH:
        return None
    held_out = np.zeros(len(epochs))
    for fold in np.array_split(np.arange(len(epochs)), FOLDS):
        rest = np.delete(np.arange(len(epochs)), fold)
        features, classifier = fit_scorer(config, epochs[rest], targets[rest])
        held_out[fold] = run(features + classifier, epochs[fold])[:, 0]
    hit, miss = held_out[targets].mean(), held_out[~targets].mean()
    slope = max(hit - miss, 0) / (held_out - np.where(targets, hit, miss)).var()
    link = (Affine(np.array([[slope]]), np.array([-slope * (hit + miss) / 2])), Clip(5.0))
    return Model(symbols, *fit_scorer(config, epochs, targets), link)


def fit_scorer(config: Config, epochs: Floats, targets: Flags) -> tuple[Steps, Steps]:
    scale = 1.4826 * np.median(np.abs(epochs), (0, 1)) + 1e-12
    features = (Standardise(np.zeros(len(scale)), scale.astype(float)), Clip(4.0), Flatten())
    fitted = config.classifier.fit(run(features, epochs), targets.astype(int))
    return features, (*fitted.scores, Affine(np.array([[-1.0], [1.0]]), np.zeros(1)))
