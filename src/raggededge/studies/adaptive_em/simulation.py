"""One replication of the paper's Monte Carlo experiment."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.linalg import toeplitz

from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.core.predict import common_component, expect
from raggededge.core.smoother import Smoothed
from raggededge.core.system import System
from raggededge.data.panel import Panel
from raggededge.models.factor.dfm import DFM
from raggededge.models.factor.estimators import em, two_step
from raggededge.models.factor.problem import Problem
from raggededge.studies import unscaled_problem

STATISTICS = (
    "loadings_rmse", "factor_r2", "persistence_rmse", "idio_ar_rmse", "idio_var_rmse", "idio_r2",
)  # fmt: skip
# The paper's three from its own start, then the estimators as users get them.
METHODS = ("two-step", "em", "aem", "two-step-scaled", "em-scaled", "aem-scaled", "ml")
EXTRA_ROWS = 100  # replications of those that the paper does not have
CHECKPOINTS = 20
FLOOR = 1e-6


@dataclass(frozen=True)
class Design:
    months: int
    series: int
    persistence: float = 0.7
    idio_ar: float = 0.5
    cross_correlation: float = 0.0
    missing: float = 0.0
    kappa: float = 1e-4
    iterations: int = 1000
    # Two choices that the paper leaves open.
    from_zero: bool = False  # whether the factor starts at zero, not from its stationary law
    centred: bool = False  # whether the start's eigenvector is the covariance matrix's


@dataclass(frozen=True)
class Truth:
    design: Design
    loadings: Floats
    idio_var: Floats
    factors: Floats  # (months, 1)
    errors: Floats  # (months, series)

    def loadings_and_factors(self, found: Smoothed, units: Floats | float = 1.0) -> list[float]:
        """The two statistics that the figures trace. The estimate's series were over `units`."""
        sign = np.sign(self.factors.T @ found.means)
        miss = units * (found.system.loadings * sign)[:, 0] - self.loadings[:, 0]
        return [_rms(miss), _trace_r2(self.factors, found.means)]

    def statistics(self, found: Smoothed, units: Floats | float = 1.0) -> Floats:
        """STATISTICS of an estimate with unit shocks."""
        system, errors = found.system, (expect(found) - common_component(found)).T
        misses = (
            system.transition - self.design.persistence,
            system.idio_ar - self.design.idio_ar,
            system.idio_var * units**2 - self.idio_var,
        )
        traced = self.loadings_and_factors(found, units)
        return np.array([*traced, *map(_rms, misses), _trace_r2(self.errors, errors)])


def replicate(task: tuple[Design, int]) -> tuple[Floats, Floats]:
    """(METHODS, STATISTICS), and the paths of EM and adaptive EM: (2, checkpoints, 2)."""
    design, seed = task
    truth, problem = draw(design, seed)
    with one_blas_thread():
        rows, paths = _from_the_papers_start(truth, problem)
        for method in ("two-step", "em", "aem", "ml"):
            wanted = seed < EXTRA_ROWS
            rows.append(
                _as_users_get_it(truth, problem.panel, method) if wanted else rows[0] * np.nan
            )
    return np.array(rows), paths


def draw(design: Design, seed: int) -> tuple[Truth, Problem]:
    def autoregression(coefficient: float, shocks: Floats, from_zero: bool = False) -> Floats:
        shocks[0] /= 1 if from_zero else np.sqrt(1 - coefficient**2)
        return np.tril(toeplitz(coefficient ** np.arange(len(shocks)))) @ shocks

    rng = np.random.default_rng([seed, design.months, design.series])
    loadings = rng.standard_normal((design.series, 1))
    share = rng.uniform(0.1, 0.9, design.series)
    variance = share / (1 - share) * (loadings**2).sum(axis=1) / (1 - design.persistence**2)
    variance *= 1 - design.idio_ar**2
    root = np.linalg.cholesky(toeplitz(design.cross_correlation ** np.arange(design.series)))
    steps = rng.standard_normal((design.months, design.series)) @ root.T * np.sqrt(variance)
    errors = autoregression(design.idio_ar, steps)
    shocks = rng.standard_normal((design.months, 1))
    factors = autoregression(design.persistence, shocks, design.from_zero)
    values = loadings @ factors.T + errors.T
    values[rng.random(values.shape) < design.missing] = np.nan
    return Truth(design, loadings, variance, factors, errors), unscaled_problem(DFM(1), values)


def papers_start(problem: Problem, centred: bool) -> System:
    """Unit-length eigenvectors of the raw data as loadings, yet shocks held at unit variance."""
    filled = np.nan_to_num(problem.values)
    components = (
        filled.T @ np.linalg.eigh(np.cov(filled) if centred else filled @ filled.T)[1][:, -1:]
    )
    # On the filled data, since only there does least squares give the eigenvector back.
    start = two_step.regress(unscaled_problem(DFM(1), filled), components, FLOOR)
    return start._replace(shock_cov=np.eye(1))


def _from_the_papers_start(truth: Truth, problem: Problem) -> tuple[list[Floats], Floats]:
    design, start = truth.design, papers_start(problem, truth.design.centred)
    smoother, paths = problem.smoother(), []
    rows = [truth.statistics(smoother.run(start))]
    for kind in (em.Options, em.AdaptiveOptions):
        options = kind(kappa=design.kappa, fix_shock_cov=True, min_variance=FLOOR)
        steps = em.steps(problem, smoother, start, options)
        every = design.iterations // CHECKPOINTS
        points = islice(steps, 0, design.iterations + 1, every)
        checked = [smoother.run(best, design.kappa) for best, _ in points]
        paths.append([truth.loadings_and_factors(now) for now in checked])
        rows.append(truth.statistics(checked[-1]))
    return rows, np.array(paths)


def _as_users_get_it(truth: Truth, panel: Panel, method: str) -> Floats:
    """Standardised data, a start to scale, and the default stopping rule."""
    design = truth.design
    noisy = {"kappa": design.kappa, "max_iter": design.iterations} if "em" in method else {}
    fit = DFM(1).fit(panel, method, start=None, **noisy)
    system = fit.problem.free.normalised(fit.estimate.system)
    found = fit.problem.smoother().run(system, noisy.get("kappa", 0.0))
    # Standardising removes the sample means, so the truth is compared without them too.
    factors, errors = (part - part.mean(axis=0) for part in (truth.factors, truth.errors))
    return replace(truth, factors=factors, errors=errors).statistics(found, fit.problem.scaling.std)


def _rms(misses: Floats) -> float:
    return float(np.sqrt(np.mean(misses**2)))


def _trace_r2(true: Floats, found: Floats) -> float:
    fitted = found @ np.linalg.lstsq(found, true)[0]
    return float((true * fitted).sum() / (true**2).sum())
