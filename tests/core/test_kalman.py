import numpy as np
import pytest
from dense import random_case
from scipy import linalg, stats

from raggededge.core import kalman
from raggededge.core.smoother import Smoother


def random_model(seed, states=3, steps=14, count=25):
    """Three kinds of step, singular shocks, some exact observations, and steps with none."""
    rng = np.random.default_rng(seed)
    start, shocks = rng.normal(size=(states, states)), rng.normal(size=(3, states, states - 1))
    transitions = rng.normal(0, 0.5, (3, states, states)) * (rng.random((states, states)) < 0.7)
    space = kalman.StateSpace(
        start @ start.T, transitions, shocks @ shocks.mT, rng.integers(0, 3, steps)
    )
    at = np.sort(rng.integers(0, steps - 1, count))
    noise = rng.uniform(0.1, 1, count) * (np.diff(at, prepend=-1) != 1)
    loadings = rng.normal(size=(count, states))
    return space, kalman.Observations(at, rng.normal(size=count), loadings, noise)


def joint_gaussian(space, seen):
    states, steps = len(space.start_cov), len(space.kinds)
    whitener = np.eye(states * steps).reshape(steps, states, steps, states)
    for t in range(1, steps):
        whitener[t, :, t - 1] = -space.transitions[space.kinds[t]]
    colour = np.linalg.inv(whitener.reshape(states * steps, -1))
    shocks = linalg.block_diag(space.start_cov, *space.shock_covs[space.kinds[1:]])
    prior = colour @ shocks @ colour.T
    rows = np.zeros((len(seen.steps), steps, states))
    rows[np.arange(len(rows)), seen.steps] = seen.loadings
    rows = rows.reshape(len(rows), -1)
    cov = rows @ prior @ rows.T + np.diag(seen.noise)
    gain = np.linalg.solve(cov, rows @ prior).T
    posterior = (prior - gain @ rows @ prior).reshape(steps, states, steps, states)
    loglik = stats.multivariate_normal(cov=cov).logpdf(seen.values)
    return loglik, (gain @ seen.values).reshape(steps, states), np.einsum("tatb->tab", posterior)


@pytest.mark.parametrize("seed", range(6))
def test_filter_and_smoother_agree_with_the_joint_gaussian(seed):
    space, seen = random_model(seed)
    loglik, means, covariances = joint_gaussian(space, seen)
    filtered = kalman.run_filter(space, seen)
    assert filtered.loglik == pytest.approx(loglik, rel=1e-9)
    assert kalman.loglik(space, seen) == filtered.loglik
    np.testing.assert_allclose(filtered.smooth().means, means, atol=1e-8)
    np.testing.assert_allclose(filtered.smooth().covariances, covariances, atol=1e-8)
    early = kalman.Observations(*(part[seen.steps <= 7] for part in seen))
    _, means, covariances = joint_gaussian(space, early)
    np.testing.assert_allclose(filtered.means[7], means[7], atol=1e-8)
    np.testing.assert_allclose(filtered.covariances[7], covariances[7], atol=1e-8)


@pytest.mark.parametrize("name", kalman.Slopes._fields)
@pytest.mark.parametrize("seed", range(3))
def test_slopes_agree_with_differences(seed, name):
    space, seen = random_model(seed)
    slope = getattr(kalman.run_filter(space, seen).slopes(np.ones((3, 3), dtype=bool)), name)
    move = np.random.default_rng(seed).normal(size=slope.shape)
    move = move + move.mT if "cov" in name else move

    def moved(size):
        return kalman.loglik(
            *(
                part._replace(**{name: getattr(part, name) + size * move})
                if name in part._fields
                else part
                for part in (space, seen)
            )
        )

    assert (slope * move).sum() == pytest.approx((moved(1e-7) - moved(-1e-7)) / 2e-7, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_the_banded_engine(seed):
    case = random_case(seed, lags=2, months=120)
    system, (series, factors), depth = case.system, case.system.loadings.shape, 5
    width = factors + series
    transition = np.eye(width * depth, k=-width)
    transition[:factors, :factors] = system.transition[:, :factors]
    transition[:factors, width : width + factors] = system.transition[:, factors:]
    transition[factors:width, factors:width] = np.diag(system.idio_ar)
    shocks = np.zeros_like(transition)
    shocks[:width, :width] = linalg.block_diag(system.shock_cov, np.diag(system.idio_var))
    loadings = [
        np.kron(np.pad(weights, (0, depth - len(weights))), row)
        for weights, row in zip(case.weights, np.c_[system.loadings, np.eye(series)], strict=True)
    ]
    start = linalg.solve_discrete_lyapunov(transition, shocks)
    steps, rows = np.nonzero(~np.isnan(case.values.T))
    seen = steps.copy(), case.values[rows, steps], np.array(loadings)[rows], np.zeros(len(rows))
    filtered = kalman.run_filter(
        kalman.StateSpace(start, transition[None], shocks[None], np.zeros(120, dtype=int)),
        kalman.Observations(*seen),
    )
    banded = Smoother(case.values, case.weights, factors, case.lags).run(system)
    means, covariances = filtered.smooth()
    assert filtered.loglik == pytest.approx(banded.loglik, abs=1e-8)
    np.testing.assert_allclose(means[:, :factors], banded.means, atol=1e-9)
    np.testing.assert_allclose(covariances[:, :factors, :factors], banded.covariances, atol=1e-9)


def test_arrays_that_do_not_fit_are_refused():
    space, seen = random_model(0)
    with pytest.raises(ValueError, match="in order"):
        kalman.loglik(space, seen._replace(steps=seen.steps[::-1]))
    with pytest.raises(ValueError, match="shapes"):
        kalman.loglik(space, seen._replace(noise=seen.noise[1:]))
    with pytest.raises(ValueError, match="kind"):
        kalman.loglik(space._replace(kinds=space.kinds + 1), seen)
    with pytest.raises(np.linalg.LinAlgError):
        kalman.loglik(space, seen._replace(loadings=0 * seen.loadings))
