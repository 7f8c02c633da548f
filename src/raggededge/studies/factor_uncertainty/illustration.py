"""Figure 8: a random-walk factor, its one-step-ahead estimates, and three kinds of interval."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from raggededge.analysis.uncertainty.steady_state import StaticModel
from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.models.factor.dfm import DFM
from raggededge.models.factor.estimators import ml
from raggededge.parallel import run_tasks
from raggededge.report.style import COLOURS, figure, save_png
from raggededge.studies import Run, unscaled_problem
from raggededge.tables import write_csv

MONTHS, COUNTS, REPLICATIONS = 100, (2, 20), 500
INTERVALS = ("known parameters", "estimated, as reported", "estimated, true MSE")
Z_95 = 1.959964


def run(run: Run) -> None:
    """The paper shows one sample. The table counts how often its intervals hold, over many."""
    replications = run.replications or (4 if run.quick else REPLICATIONS)
    done = np.array(run_tasks(_replicate, range(replications), label="figure 8"))
    rows = []
    for (j, count), (k, interval) in product(enumerate(COUNTS), enumerate(INTERVALS)):
        factor, mean, mse = done[:, j, k].transpose(1, 0, 2)
        half = Z_95 * np.sqrt(mse)
        for name, by_month in (("coverage", np.abs(factor - mean) < half), ("width", 2 * half)):
            by_sample = pd.Series(by_month.mean(axis=1))
            rows.append((count, interval, name, by_sample.mean(), by_sample.sem(), None))
    columns = ["N", "interval", "statistic", "value", "error", "published"]
    write_csv(pd.DataFrame(rows, columns=columns), run.out / "figure-8.csv", digits=3)
    _draw(done[0], run.out / "figure-8.png")


def predictions(truth: StaticModel, believed: StaticModel, values: Floats) -> Floats:
    """By month: the predicted factor, its MSE as the filter reports it, and by equation 15.

    For one factor that starts from zero. A unit root has no steady state, hence the recursion.
    """
    phi, believed_phi = truth.transition.item(), believed.transition.item()
    loadings, believed_loadings = truth.loadings[:, 0], believed.loadings[:, 0]
    weights = np.linalg.solve(believed.error_cov, believed_loadings)
    mean, reported, found = 0.0, believed.shock_cov.item(), []
    joint = np.diag([truth.shock_cov.item(), 0.0])  # of the factor and its prediction
    for seen in values.T:
        found.append((mean, reported, joint[0, 0] - 2 * joint[0, 1] + joint[1, 1]))
        filtered = 1 / (1 / reported + believed_loadings @ weights)
        gain = believed_phi * filtered * weights
        mean = believed_phi * mean + gain @ (seen - believed_loadings * mean)
        reported = float(believed_phi**2 * filtered + believed.shock_cov.item())
        step = np.array([[phi, 0], [gain @ loadings, believed_phi - gain @ believed_loadings]])
        shocks = np.diag([truth.shock_cov.item(), gain @ truth.error_cov @ gain])
        joint = step @ joint @ step.T + shocks
    return np.array(found).T


def _replicate(seed: int) -> Floats:
    """(COUNTS, INTERVALS, factor or prediction or MSE, months)."""
    rng, found = np.random.default_rng(seed), []
    factor = rng.standard_normal(MONTHS).cumsum()
    values = factor + rng.standard_normal((max(COUNTS), MONTHS))
    for count in COUNTS:
        truth = StaticModel(np.eye(1), np.eye(1), np.ones((count, 1)), np.eye(count))
        with one_blas_thread():
            problem = unscaled_problem(DFM(1, idiosyncratic="iid"), values[:count])
            loadings, phi, shock, _, noise = ml.estimate(problem, None, ml.Options()).system
        known = predictions(truth, truth, values[:count])
        mean, reported, true = predictions(
            truth, StaticModel(phi, shock, loadings, np.diag(noise)), values[:count]
        )
        found.append([(factor, *known[:2]), (factor, mean, reported), (factor, mean, true)])
    return np.array(found)


def _draw(sample: Floats, path: Path) -> None:
    with figure(9, 5.5) as drawn:
        panels = drawn.subplots(2, 2, sharex=True, sharey=True)
        for row, count, paths in zip(panels, COUNTS, sample, strict=True):
            for axes, (factor, mean, mse), title in zip(
                row, paths, ("known", "estimated"), strict=False
            ):
                half = Z_95 * np.sqrt(mse)
                axes.fill_between(range(MONTHS), mean - half, mean + half, alpha=0.3, label="95%")
                axes.plot(factor, color="black", linewidth=1, label="Factor")
                axes.plot(mean, "--", color=COLOURS[0], linewidth=1, label="Predicted")
                axes.set_title(f"N = {count}, {title} parameters")
            true = mean[:, None] + np.outer(np.sqrt(paths[2, 2]), [-Z_95, Z_95])
            axes.plot(true, color=COLOURS[1], linewidth=0.7)[0].set_label("95% by the true MSE")
        drawn.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
        drawn.supxlabel("Month")
        save_png(drawn, path)
