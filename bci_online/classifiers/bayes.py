"""Bayesian linear regression on the class, with every scale chosen by the evidence.

The weights are a sum of hunches, which are known beforehand up to a factor, and a free part whose
prior variance is learned for each group of features. Squared error keeps a wrong label cheap.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from bci_online.arrays import Flags, Floats, Ints
from bci_online.classifiers.base import Classifier, Fitted
from bci_online.model.steps import Affine, Softmax, Standardise

ROUNDS = 3
FREE_SHARE, FREE_SHARE_BESIDE_HUNCHES = 0.4, 0.12
"""Of the targets' variance, what the free weights are expected to account for."""
NOISE_SHARE = 0.6
FIRMNESS = 2.0
"""How many well-determined weights those expectations count as."""
BIAS_VARIANCE = 0.0005
SHARPNESS, SHARPNESS_SPREAD = 1.5, 0.35
"""The log-normal prior of the factor from regression scores to log odds, for each class."""
LAPSE = 0.02


class Groups(NamedTuple):
    """Features that share a prior variance."""

    numbers: Ints
    """Of each feature's group."""
    shares: Floats
    """Of each group in what the free weights are expected to account for."""

    @classmethod
    def single(cls, features: int) -> "Groups":
        return cls(np.zeros(features, int), np.ones(1))

    def among(self, chosen: Flags) -> "Groups":
        present, numbers = np.unique(self.numbers[chosen], return_inverse=True)
        return Groups(numbers, self.shares[present] / self.shares[present].sum())


class Hunches(NamedTuple):
    weights: Floats
    """(hunches, features, classes), scaled so that their scores vary as much as the targets."""
    mean: Floats
    """Of each one's factor, which is its correlation with the class."""
    spread: Floats


class Posterior(NamedTuple):
    log_odds: Affine
    skill: float
    """The correlation of held-out scores with the labels, less its standard error."""


class Bayes(Classifier):
    name: Literal["bayes"] = "bayes"
    gives = frozenset({"scores", "posteriors"})

    def fit(self, features: Floats, labels: Ints) -> Fitted:
        spread = features.std(0)
        standardise = Standardise(features.mean(0), np.where(spread > 0, spread, 1.0))
        count, groups = int(labels.max()) + 1, Groups.single(features.shape[1])
        fitted = fit_log_odds(standardise(features), labels, count, groups, bias_variance=1.0)
        return Fitted((standardise, fitted.log_odds), (Softmax(),))


def fit_log_odds(
    features: Floats,
    labels: Ints,
    count: int,
    groups: Groups | None,
    hunches: Hunches | None = None,
    strengths: Floats | None = None,
    bias_variance: float = BIAS_VARIANCE,
) -> Posterior:
    """From centred features to the log odds of `count` classes. There need be no labels.

    Without `groups` there is no free part. `strengths` say how much of its class a trial shows.
    """
    if hunches is None:
        hunches = Hunches(np.zeros((0, features.shape[1], count)), np.zeros(0), np.zeros(0))
    if not len(labels):
        weights = np.tensordot(hunches.mean, hunches.weights, 1)
        return Posterior(Affine(SHARPNESS * count * weights, np.zeros(count)), 0.0)
    # An artefact would otherwise pull as hard as it is large.
    sizes = np.linalg.norm(features, axis=1, keepdims=True)
    pull = np.minimum(1, (np.median(sizes) + 1e-12) / (sizes + 1e-12))
    targets = pull * (np.eye(count)[labels] - 1 / count)
    if strengths is not None:
        targets *= strengths[:, None]
    guesses = pull * (features @ hunches.weights)
    free = features if groups is not None else features[:, :0]
    design = pull * np.column_stack([free, np.ones(len(labels))])
    groups = Groups(np.zeros(0, int), np.zeros(0)) if groups is None else groups
    factors, weights, held_out = _infer(design, targets, groups, guesses, hunches, bias_variance)
    total = np.tensordot(factors, hunches.weights, 1)
    total[: free.shape[1]] += weights[:-1]
    sharpness = _sharpness(held_out / pull, labels)
    skill = (held_out * targets).sum() / (
        np.linalg.norm(held_out) * np.linalg.norm(targets) + 1e-12
    )
    log_odds = Affine(sharpness * total, sharpness * weights[-1])
    return Posterior(log_odds, float(skill) - len(labels) ** -0.5)


def _infer(
    design: Floats,
    targets: Floats,
    groups: Groups,
    guesses: Floats,
    hunches: Hunches,
    bias_variance: float,
) -> tuple[Floats, Floats, Floats]:
    """MacKay's updates. Gives the hunches' factors, the free weights and leave-one-out scores.

    Variances are those of a target, of which there is one fewer than there are classes.
    """
    trials, count = targets.shape
    outputs, unit = count - 1, 1 / count
    power = np.bincount(groups.numbers, (design[:, :-1] ** 2).mean(0)) + 1e-12
    share = FREE_SHARE_BESIDE_HUNCHES if len(hunches.mean) else FREE_SHARE
    expected = share * unit * groups.shares / power
    variances, noise = expected, NOISE_SHARE * unit
    precision = 1 / hunches.spread**2
    for _ in range(ROUNDS + 1):
        solver = _ridge(design, np.append(variances[groups.numbers], bias_variance) / noise)
        unexplained = guesses - design @ (solver @ guesses)
        covariance = np.linalg.inv(
            np.einsum("ink,jnk->ij", unexplained, guesses) / noise + np.diag(precision)
        )
        evidence = np.einsum("ink,nk->i", unexplained, targets) / noise
        factors = covariance @ (evidence + precision * hunches.mean)
        remainder = targets - np.tensordot(factors, guesses, 1)
        weights = solver @ remainder
        errors = remainder - design @ weights
        influence = solver.T * design
        leverage = influence.sum(1) + (np.tensordot(covariance, unexplained, 1) * unexplained).sum(
            (0, 2)
        ) / (noise * outputs)
        determined = outputs * np.bincount(groups.numbers, influence.sum(0)[:-1])
        energy = np.bincount(groups.numbers, (weights[:-1] ** 2).sum(1))
        variances = (energy + FIRMNESS * expected) / (determined + FIRMNESS)
        spare = outputs * (trials - leverage.sum())
        noise = ((errors**2).sum() + FIRMNESS * NOISE_SHARE * unit) / (spare + FIRMNESS)
    return factors, weights, targets - errors / np.maximum(1 - leverage, 1e-3)[:, None]


def _ridge(design: Floats, variances: Floats) -> Floats:
    """The matrix from targets to weights under unit noise, by the smaller of two systems."""
    trials, size = design.shape
    if size < trials:
        return np.linalg.solve(design.T @ design + np.diag(1 / variances), design.T)
    scaled = design * variances
    factor = cho_factor(scaled @ design.T + np.eye(trials), check_finite=False)
    return scaled.T @ cho_solve(factor, np.eye(trials), check_finite=False)


def _sharpness(held_out: Floats, labels: Ints) -> float:
    """The posterior mean of the factor that makes held-out scores log odds."""
    count = held_out.shape[1]
    deviations = np.linspace(-4, 4, 17)
    grid = SHARPNESS * count * np.exp(SHARPNESS_SPREAD * deviations)
    odds = np.exp(grid[:, None, None] * (held_out - held_out.max(1, keepdims=True)))
    right = odds[:, np.arange(len(labels)), labels] / odds.sum(2)
    fit = np.log((1 - LAPSE) * right + LAPSE / count).sum(1) - deviations**2 / 2
    return float(np.average(grid, weights=np.exp(fit - fit.max())))
