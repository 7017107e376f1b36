"""From labelled flashes to a model that gives each flash a log-likelihood ratio."""

import numpy as np

from bci_online.arrays import Flags, Floats
from bci_online.classifiers.lda_svm import LdaSvm
from bci_online.config import Config
from bci_online.features import erp
from bci_online.model import Model, Steps, run
from bci_online.model.erp_steps import Clip
from bci_online.model.steps import TINY, Affine

FOLDS = 5
MIN_OF_EACH = FOLDS
MIN_SEPARATION = 0.05
"""In standard deviations. A scorer that shows no skill still ranks, and is never sure."""
MAX_EVIDENCE = 5.0
"""Real scores have heavier tails than a Gaussian, so no one flash is believed beyond this."""


def fit_model(
    config: Config, epochs: Floats, targets: Flags, symbols: tuple[str, ...]
) -> Model | None:
    """Learn from (flashes, times, channels), in the order that they were shown."""
    if min(targets.sum(), (~targets).sum()) < MIN_OF_EACH or not epochs.any():
        return None
    taming = erp.tame(epochs)
    epochs = run(taming, epochs)
    features, classifier = fit_scorer(config, epochs, targets)
    link = likelihood_ratio(_held_out_scores(config, epochs, targets), targets)
    return Model(symbols, taming + features, classifier, link)


def fit_scorer(config: Config, epochs: Floats, targets: Flags) -> tuple[Steps, Steps]:
    """The steps from tamed epochs to features, and from those to one standardised score."""
    steps = erp.FITTERS[config.speller.features](epochs, targets)
    features, classifier = run(steps, epochs), config.classifier
    by_moment = config.speller.features != "xdawn-tangent"
    if isinstance(classifier, LdaSvm) and classifier.group is None and by_moment:
        classifier = LdaSvm(group=features.shape[1] // epochs.shape[1], c=classifier.c)
    scoring = classifier.fit(features, targets.astype(int)).scores
    contrast = np.array([[-1.0], [1.0]])
    scores = run(scoring, features) @ contrast
    spread = max(scores.std(), TINY)
    return steps, (*scoring, Affine(contrast / spread, -scores.mean(0) / spread))


def likelihood_ratio(scores: Floats, targets: Flags) -> Steps:
    """Take the scores of targets and of the others as two Gaussians of equal width."""
    hit, miss = scores[targets].mean(), scores[~targets].mean()
    width = max((scores - np.where(targets, hit, miss)).std(), 1e-6)
    slope = max((hit - miss) / width, MIN_SEPARATION) / width
    return Affine(np.array([[slope]]), np.array([-slope * (hit + miss) / 2])), Clip(MAX_EVIDENCE)


def _held_out_scores(config: Config, epochs: Floats, targets: Flags) -> Floats:
    """Scores on the training flashes themselves would make early stopping overconfident.

    Folds are stretches of time, because neighbouring epochs overlap.
    """
    folds, scores = np.zeros(len(epochs), int), np.zeros(len(epochs))
    for kind in (targets, ~targets):
        folds[kind] = np.arange(kind.sum()) * FOLDS // kind.sum()
    for held in (folds == fold for fold in range(FOLDS)):
        features, classifier = fit_scorer(config, epochs[~held], targets[~held])
        scores[held] = run(features + classifier, epochs[held])[:, 0]
    return scores
