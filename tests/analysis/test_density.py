import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr

from raggededge.analysis import laws
from raggededge.analysis.density import density_scores
from raggededge.models.predictive import Predictive


@pytest.mark.parametrize(("components", "least_std"), [(1, 0.5), (5, 0.1), (300, 0.01), (700, 0.5)])
def test_scores_match_their_definitions(components, least_std):
    rng = np.random.default_rng(components)
    means, stds = rng.normal(size=(components, 2)), rng.uniform(least_std, 2, (components, 2))
    shares = rng.dirichlet(np.ones(components), 2).T
    actual = np.array([0.3, -4.0])
    scores = density_scores(Predictive(means, stds, shares), actual)
    for k, y in enumerate(actual):

        def cdf(x, k=k):
            return shares[:, k] @ ndtr((x - means[:, k]) / stds[:, k])

        exact = {"epsabs": 1e-12, "epsrel": 1e-12, "limit": 500}
        crps = integrate.quad(lambda x: cdf(x) ** 2, -30, y, **exact)[0]
        crps += integrate.quad(lambda x: (1 - cdf(x)) ** 2, y, 30, **exact)[0]
        density = shares[:, k] @ stats.norm.pdf(y, means[:, k], stds[:, k])
        assert scores[k] == pytest.approx([crps, np.log(density), cdf(y)], abs=1e-10)


@pytest.mark.filterwarnings("error")
def test_far_tails_point_forecasts_and_unknown_outcomes():
    law = Predictive.equal(np.zeros(3), np.array([1.0, 0.0, 1.0]))
    far, point, unknown = density_scores(law, np.array([60.0, -2.0, np.nan]))
    assert far[1] == pytest.approx(stats.norm.logpdf(60))
    assert point[0] == pytest.approx(2)
    assert np.isnan(unknown).all()


def test_laws_scored_together_get_the_figures_of_each_alone(monkeypatch):
    monkeypatch.setattr(laws, "MOST_COMPONENTS", 7)
    rng = np.random.default_rng(0)
    given = [
        Predictive.equal(rng.normal(size=(size, 1)), rng.uniform(0.2, 2, (size, 1)))
        for size in (3, 1, 3, 9, 3, 1)
    ]
    actuals = rng.normal(size=7)
    table = laws.numbers([*given, None], actuals)
    assert np.isnan(table[-1]).all()
    for row, law, actual in zip(table, given, actuals[:, None], strict=False):
        assert row == pytest.approx([*law.summary()[0], *density_scores(law, actual)[0]], abs=1e-12)
