"""Maximum likelihood by L-BFGS on the exact score, from the paper's two-step start."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from raggededge.arrays import Floats
from raggededge.models.daily.equations import Equation
from raggededge.models.daily.form import Form, Parameters

START_PERSISTENCE = 0.98  # a half-life of five weeks
MOST_CORRELATION = 1 - 1e-6
LEAST_VARIANCE = 1e-4  # of the variance that the series' regressors leave
MOST_ITERATIONS = 1000


class Estimate(NamedTuple):
    params: Parameters
    loglik: float
    converged: bool
    iterations: int


def estimate(equations: Sequence[Equation], lags: int) -> Estimate:
    """The better of two starts, since the likelihood often has several peaks.

    The paper's first step takes the daily and stock series. The other takes the monthly and
    slower ones, which is where an index of business conditions has most of its support.
    """
    stocks = [equation for equation in equations if equation.indicator.aggregation == "stock"]
    slow = [equation for equation in equations if equation.indicator.entry.frequency not in "DW"]
    seeds = {tuple(equation.name for equation in group): group for group in (stocks, slow) if group}
    form = Form(equations, lags)
    starts = [two_step(form, group) for group in seeds.values() or [equations]]
    return max((maximise(form, start) for start in starts), key=lambda found: found.loglik)


def two_step(form: Form, seeds: Sequence[Equation]) -> Parameters:
    """Fit the `seeds` alone, then regress the other series on the factor that they give."""
    partials = np.r_[START_PERSISTENCE, np.zeros(form.lags - 1)]
    small = Form(seeds, form.lags, form.first + form.days - 1)
    # The longest of the slowest series stands in for the factor, to give the loadings a sign.
    anchor = max(seeds, key=lambda seed: (not seed.indicator.daily, np.ptp(seed.indicator.ends)))
    alone = Form([anchor], form.lags, form.first + form.days - 1)
    guess = _regressions([anchor], partials, None)
    guess = _regressions(seeds, partials, _smoothed(alone, guess, form))
    if len(seeds) == len(form.equations):
        return guess
    first = maximise(small, guess, tolerance=1e-2).params
    start = _regressions(form.equations, first.partials, _smoothed(small, first, form))
    coefficients, names = list(start.coefficients), [equation.name for equation in form.equations]
    for k, seed in enumerate(seeds):
        i = names.index(seed.name)
        start.loadings[i], start.variances[i] = first.loadings[k], first.variances[k]
        start.error_ar[i], coefficients[i] = first.error_ar[k], first.coefficients[k]
    return replace(start, coefficients=tuple(coefficients))


def without_factor(equations: Sequence[Equation], lags: int) -> Parameters:
    """Each series by itself."""
    half = _regressions(equations, np.zeros(lags), None)
    return replace(half, loadings=0 * half.loadings, variances=2 * half.variances)


def maximise(form: Form, start: Parameters, tolerance: float = 1e-4) -> Estimate:
    """`tolerance` is on the slope, in coordinates whose unit is roughly a standard error."""
    coordinates = _Coordinates(form, start)
    origin = form.loglik(start)

    def cost(point: Floats) -> tuple[float, Floats]:
        params = coordinates.params(point)
        loglik, slopes = form.score(params)
        return origin - loglik, -coordinates.slope(params, slopes)

    found = optimize.minimize(
        cost,
        np.zeros(coordinates.basis.shape[1]),
        jac=True,
        method="L-BFGS-B",
        bounds=coordinates.bounds,
        options={"maxiter": MOST_ITERATIONS, "maxcor": 40, "gtol": tolerance, "ftol": 1e-12},
    )
    # A line search that rounding error stops is at the top if no way up is left.
    lower, upper = coordinates.bounds.lb, coordinates.bounds.ub
    left = np.abs(np.clip(found.x - found.jac, lower, upper) - found.x).max()
    return Estimate(coordinates.params(found.x), origin - found.fun, bool(left < 0.01), found.nit)


def _smoothed(form: Form, params: Parameters, within: Form) -> tuple[int, Floats]:
    """A first day, and the smoothed factor's running total from the day before it."""
    factor = form.filter(params).smooth().means[:, 0]
    return within.first, np.r_[np.zeros(form.first - within.first + 1), factor.cumsum()]


def _regressions(
    equations: Sequence[Equation], partials: Floats, factor: tuple[int, Floats] | None
) -> Parameters:
    """Least squares on the factor; with none, it is given half of each series' variance."""
    loadings, variances, error_ar = np.zeros((3, len(equations)))
    coefficients = []
    for i, equation in enumerate(equations):
        seen, common = equation.indicator, np.zeros(len(equation.trusted))
        errors, share = equation.regress(seen.values)[1], 0.5
        if factor is None:
            loadings[i] = np.sqrt(np.mean(errors**2) / 2) / np.mean(seen.weights * seen.lengths)
        else:
            stops, totals = seen.ends - factor[0] + 1, factor[1]
            common = seen.weights * (totals[stops] - totals[stops - seen.lengths])
            new = equation.regress(common)[1]
            # The ridge limits the loading on a factor that is near zero over this series' years.
            ridge = 0.01 * np.sum((seen.weights * seen.lengths) ** 2)
            loadings[i], share = new @ errors / (new @ new + ridge), 1.0
        fitted, errors = equation.regress(seen.values - loadings[i] * common)
        coefficients.append(fitted)
        if seen.daily:
            error_ar[i] = errors[1:] @ errors[:-1] / (errors @ errors)
            errors = errors[1:] - error_ar[i] * errors[:-1]
        variances[i] = share * np.mean(errors**2) / np.mean(seen.weights**2 * seen.lengths)
    return Parameters(partials, loadings, variances, error_ar, tuple(coefficients))


class _Coordinates:
    """Unbounded parameters are `centre + basis · point`, with curvature near one at the start."""

    def __init__(self, form: Form, start: Parameters) -> None:
        self.daily = daily = form.daily
        parts = [np.arctanh(start.partials), start.loadings, np.log(start.variances)]
        parts += [np.arctanh(start.error_ar[daily]), *start.coefficients]
        self.centre = np.concatenate(parts)
        self.splits = np.cumsum([len(part) for part in parts])[:-1]
        seen = [equation.indicator for equation in form.equations]
        spread = np.sqrt(start.variances * [np.mean(s.weights**2 * s.lengths) for s in seen])
        reach = np.array([np.mean(s.weights * s.lengths) for s in seen])
        damping = np.sqrt(1 - start.error_ar**2 * start.partials[0] ** 2)
        memory = 1 - start.partials**2
        steps = [
            1 / np.sqrt(np.minimum(form.days * memory, form.counts.sum()) + 10),
            2 * spread / (reach * damping * np.sqrt(form.counts)),
            2 / np.sqrt(form.counts),
            1 / np.sqrt(form.counts * (1 - start.error_ar**2) + 1)[daily],
        ]
        steps[0][1:] = steps[0][0]
        scales = 2 * spread / np.maximum(1 - start.error_ar, 1 / form.counts)
        blocks = [
            equation.whitener * scale
            for equation, scale in zip(form.equations, scales, strict=True)
        ]
        self.basis = linalg.block_diag(np.diag(np.concatenate(steps)), *blocks)

        alone, edge = without_factor(form.equations, 1).variances, np.arctanh(MOST_CORRELATION)
        limits = [
            (-edge, edge),
            (-np.inf, np.inf),
            (np.log(LEAST_VARIANCE * alone), np.log(1e4 * alone)),
            (-edge, edge),
        ]
        boxes = [
            [(limit - part) / step for limit in pair]
            for pair, part, step in zip(limits, parts, steps, strict=False)
        ]
        free = np.full(sum(block.shape[1] for block in blocks), np.inf)
        self.bounds = optimize.Bounds(*np.hstack([*boxes, [-free, free]]))

    def params(self, point: Floats) -> Parameters:
        parts = np.split(self.centre + self.basis @ point, self.splits)
        error_ar = np.zeros(len(self.daily))
        error_ar[self.daily] = np.tanh(parts[3])
        return Parameters(np.tanh(parts[0]), parts[1], np.exp(parts[2]), error_ar, (*parts[4:],))

    def slope(self, params: Parameters, slopes: Parameters) -> Floats:
        parts = [
            slopes.partials * (1 - params.partials**2),
            slopes.loadings,
            slopes.variances * params.variances,
            (slopes.error_ar * (1 - params.error_ar**2))[self.daily],
        ]
        return np.concatenate([*parts, *slopes.coefficients]) @ self.basis
