import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from raggededge.analysis.uncertainty.steady_state import StaticModel, steady_state, true_mse
from raggededge.studies import Run
from raggededge.studies.factor_uncertainty import estimated, illustration, known


def test_figure_1_gives_the_papers_three_numbers(tmp_path):
    known.run(Run(True, tmp_path))
    table = pd.read_csv(tmp_path / "figure-1.csv")
    quoted = table.dropna(subset="published")
    assert len(quoted) == 3
    assert_allclose(quoted["value"], quoted["published"], atol=0.001)
    # A factor of variance one with a unit root is a constant, which a long sample reveals.
    constant = table.query("case == 'unit factor' and model == 'φ = 1'")
    assert len(constant) and (constant["value"] == 0).all()
    serial = pd.read_csv(tmp_path / "figure-3.csv").query(
        "case == 'φ = 1' and model == 'error AR 0'"
    )
    assert_allclose(
        serial["value"], table.query("case == 'unit shocks' and model == 'φ = 1'")["value"]
    )


def test_the_recursion_reaches_the_steady_state():
    truth = StaticModel(np.array([[0.8]]), np.eye(1), np.ones((3, 1)), np.eye(3))
    loadings, noise = np.array([[0.7], [1.2], [1.0]]), np.diag([0.5, 1, 2])
    believed = StaticModel(np.array([[0.6]]), np.array([[1.3]]), loadings, noise)
    _, reported, true = illustration.predictions(truth, believed, np.zeros((3, 200)))
    assert_allclose(reported[-1], steady_state(believed).predicted.item())
    assert_allclose(true[-1], true_mse(truth, believed).predicted.item())


def test_the_recursion_is_the_mse_of_its_predictions_under_a_unit_root():
    rng, misses = np.random.default_rng(0), []
    truth = StaticModel(np.eye(1), np.eye(1), np.ones((2, 1)), np.eye(2))
    believed = StaticModel(np.array([[0.9]]), np.eye(1), np.full((2, 1), 1.2), np.eye(2))
    for _ in range(2000):
        factor = rng.standard_normal(12).cumsum()
        values = factor + rng.standard_normal((2, 12))
        mean, _, true = illustration.predictions(truth, believed, values)
        misses.append((factor - mean) ** 2)
    assert_allclose(np.mean(misses, axis=0), true, rtol=0.1)


def test_the_restricted_estimate_is_consistent():
    truth = known.two_factors(0.8, 10)
    found = estimated._estimate(estimated._draw(truth, 20_000, np.random.default_rng(0)))
    assert found.loadings[0, 1] == found.transition[0, 1] == 0
    for name in ("transition", "shock_cov", "loadings", "error_cov"):
        assert_allclose(getattr(found, name), getattr(truth, name), atol=0.06)
