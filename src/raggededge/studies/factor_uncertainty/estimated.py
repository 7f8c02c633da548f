"""Figures 5 to 7: the true MSE of a filter whose parameters are maximum likelihood estimates."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from raggededge.analysis.uncertainty.steady_state import StaticModel, steady_state, true_mse
from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel
from raggededge.models.factor.dfm import DFM
from raggededge.parallel import run_tasks
from raggededge.studies import Run
from raggededge.studies.factor_uncertainty.curves import write_curves
from raggededge.studies.factor_uncertainty.known import ENTRIES, two_factors

REPLICATIONS = 500
COUNTS, MONTHS = (5, 10, 20, 30, 40, 50, 60), (100, 200)
ESTIMATES = ("predicted", "filtered")
BURN_IN = 100
PUBLISHED_SHARES = {
    ("factor 1", "predicted", "T = 100", 5): 8,
    ("factor 1", "predicted", "T = 100", 20): 4.5,
    ("factor 1", "predicted", "T = 100", 30): 4.5,
    ("factor 1", "predicted", "T = 100", 60): 6,
    ("factor 2", "predicted", "T = 100", 5): 12,
    ("factor 2", "predicted", "T = 100", 60): 2,
    ("factor 1", "filtered", "T = 100", 10): 1,
    ("factor 2", "filtered", "T = 100", 10): 1,
    ("factor 1", "filtered", "T = 100", 60): 55,
    ("factor 2", "filtered", "T = 100", 60): 30,
}
PUBLISHED_BIASES = {("factor 1", "filtered", "T = 100", 60): -30.0}


def run(run: Run) -> None:
    replications = run.replications or (4 if run.quick else REPLICATIONS)
    cases = list(product(MONTHS, COUNTS))
    work = partial(_replicate, replications)
    done = run_tasks(work, cases, label="figures 5 to 7", resume=run.out / ".parts")
    levels, shares, biases = [], [], []
    for (entry, (a, b)), (k, estimate) in product(ENTRIES.items(), enumerate(ESTIMATES)):
        for (months, count), found in zip(cases, done, strict=True):
            total, reported = found[:, :, k, a, b].T
            known = np.full_like(total, steady_state(two_factors(0.8, count))[k][a, b])
            sample = f"T = {months}"
            if estimate == "filtered":
                kinds = {"total": total, "filter": known, "as reported": reported}
                for kind, mses in kinds.items():
                    levels.append((entry, sample, kind, count, mses.mean(), pd.Series(mses).sem()))
            if a == b:
                shares.append((entry, estimate, sample, count, *_percent_of(total - known, total)))
                biases.append(
                    (entry, estimate, sample, count, *_percent_of(reported - total, total))
                )
    by_kind = ["entry", "sample", "kind", "N", "value", "error"]
    write_curves(pd.DataFrame(levels, columns=by_kind), {}, run.out / "figure-5", "Filtered MSE")
    columns = ["entry", "estimate", "sample", "N", "value", "error"]
    for number, rows, published, unit in (
        (6, shares, PUBLISHED_SHARES, "Parameters' share of the total MSE, %"),
        (7, biases, PUBLISHED_BIASES, "Bias of the MSE as reported, %"),
    ):
        table = pd.DataFrame(rows, columns=columns)
        write_curves(table, published, run.out / f"figure-{number}", unit)


def _replicate(replications: int, case: tuple[int, int]) -> Floats:
    """(replications, true or as the filter reports it, ESTIMATES, 2, 2)."""
    months, count = case
    truth, found = two_factors(0.8, count), []
    with one_blas_thread():
        for seed in range(replications):
            estimate = _estimate(_draw(truth, months, np.random.default_rng([seed, *case])))
            found.append([true_mse(truth, estimate)[:2], steady_state(estimate)[:2]])
    return np.array(found)


def _draw(truth: StaticModel, months: int, rng: np.random.Generator) -> Floats:
    factors = [
        lfilter([1], [1, -phi], rng.standard_normal(BURN_IN + months))[BURN_IN:]
        for phi in np.diag(truth.transition)
    ]
    return truth.loadings @ np.array(factors) + rng.standard_normal((len(truth.loadings), months))


def _estimate(values: Floats) -> StaticModel:
    """Independent factors with unit shocks, and a first series that loads on the first alone."""
    entries = tuple(
        Entry(f"y{i}", "M", blocks=("first", "second") if i else ("first",))
        for i in range(len(values))
    )
    fit = DFM(1, idiosyncratic="iid").fit(Panel(entries, values, 0, pd.Timestamp(0)))
    system, units = fit.estimate.system, fit.problem.scaling.std
    loadings, noise = units[:, None] * system.loadings, np.diag(units**2 * system.idio_var)
    return StaticModel(system.transition, system.shock_cov, loadings, noise)


def _percent_of(part: Floats, whole: Floats) -> tuple[float, float]:
    """The ratio of the means, and its standard error by the delta method."""
    ratio = part.mean() / whole.mean()
    return 100 * ratio, 100 * pd.Series(part - ratio * whole).sem() / whole.mean()
