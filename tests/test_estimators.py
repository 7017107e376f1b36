import numpy as np
import pytest
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from bci_online.estimators import CSP, ELM, LDA

NAMES = np.array(["left", "right", "feet"])


def epochs(count=60):
    """Each class doubles the amplitude of a source of its own."""
    rng = np.random.default_rng(0)
    labels = np.arange(count) % 3
    sources = rng.normal(size=(count, 5, 100)) * (1 + np.eye(5)[labels])[..., None]
    return rng.normal(size=(5, 5)) @ sources, NAMES[labels]


@parametrize_with_checks([LDA(), ELM(nodes=30)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("classifier", [LDA(), ELM(nodes=(20, 40))], ids=["lda", "elm"])
def test_a_pipeline_can_be_cross_validated(classifier):
    assert cross_val_score(make_pipeline(CSP(), classifier), *epochs(), cv=3).min() > 0.9


def test_csp_takes_epochs_covariances_or_bands():
    x, y = epochs()
    expected = CSP().fit_transform(x, y)
    assert expected.shape == (60, 12)
    assert CSP(covariances=True).fit_transform(x @ x.mT / 100, y) == pytest.approx(expected)
    assert CSP().fit_transform(np.stack([x, x], 1), y) == pytest.approx(np.tile(expected, 2))


def test_csp_names_the_shape_that_it_needs():
    x, y = epochs()
    with pytest.raises(ValueError, match="trials, channels, channels"):
        CSP(covariances=True).fit(x, y)
    with pytest.raises(ValueError, match="trials, channels, samples"):
        CSP().fit(x[:, 0], y)


def test_partial_fit_learns_a_class_that_the_first_batch_lacks():
    x, y = epochs()
    features, late = CSP().fit_transform(x, y), y == "feet"
    elm = ELM(c=1.0).partial_fit(features[~late], y[~late], classes=NAMES)
    assert "feet" not in elm.predict(features)
    assert elm.partial_fit(features[late], y[late]).score(features, y) > 0.95
    with pytest.raises(ValueError, match="tongue"):
        elm.partial_fit(features[:1], ["tongue"])
