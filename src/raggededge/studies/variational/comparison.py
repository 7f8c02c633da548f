"""Tables 1 to 8, for the small and the large model, and the figures that go with them."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.errors import RaggedEdgeError
from raggededge.models.factor.dfm import DFM
from raggededge.models.factor.estimators import two_step
from raggededge.models.factor.estimators.bayes import variational
from raggededge.models.factor.problem import Problem
from raggededge.parallel import run_tasks
from raggededge.studies import Run, jackknife_error
from raggededge.studies.variational import figures
from raggededge.studies.variational.posteriors import LEVELS, MOST_KEPT, Elements
from raggededge.tables import write_csv

START, AS_OF = "2000-01", "2021-07"
CHAINS, DRAWS = 10, 20_000  # the paper's 200,000, split so that their spread gives the error
DENSITIES = 24


class Model(NamedTuple):
    series: int  # at most
    factors: int
    lags: int
    first_table: int
    figures: tuple[str, str, str]  # the factors, some densities, more densities
    published_iterations: int


MODELS = {
    "small": Model(25, 1, 0, 1, ("1", "2", "c1"), 89),
    "large": Model(250, 2, 2, 5, ("3", "4", "c2"), 266),
}


def compare(size: str, run: Run) -> None:
    model, rng = MODELS[size], np.random.default_rng(0)
    problem = _problem(model, run)
    elements = Elements(_approximate(problem), problem.free)
    chains, draws = (2, 200) if run.quick else (CHAINS, DRAWS)
    found, blocks = elements.found, elements.blocks
    names = [list(blocks)[k % len(blocks)] for k in range(DENSITIES)]
    shown = np.array([rng.choice(blocks[name]) for name in names])
    with one_blas_thread():
        means, bounds = elements.variational(draws, rng)
        approximate = [
            elements.sample(found.law.draw(rng), found.path.draw(rng), rng)[0][shown]
            for _ in range(chains * min(draws, MOST_KEPT))
        ]
    work = partial(elements.chain, bounds, np.r_[shown, blocks["factors"]], draws)
    done = run_tasks(work, range(chains), label=f"{size} model", resume=run.out / ".parts")
    sampled_means, inside, history = map(np.array, zip(*done, strict=True))

    table = _with_errors(elements, means - sampled_means, 100 * inside)
    published = pd.read_csv(Path(__file__).with_name("published.csv"), keep_default_na=False)
    table = table.assign(table=table["table"] + model.first_table).merge(published, "left")
    for number, rows in table.groupby("table"):
        rows = rows.drop(columns=["table", *([] if rows["interval"].any() else ["interval"])])
        write_csv(rows, run.out / f"table-{number}.csv", digits=4)

    paths = [run.out / f"figure-{name}.png" for name in model.figures]
    sampled, factors = np.split(np.concatenate(history), [DENSITIES], axis=1)
    band = np.vstack([bounds[0, -1], means, bounds[1, -1]])[:, blocks["factors"]]
    figures.draw_factors(problem, band, factors, paths[0])
    for path, part in zip(paths[1:], (slice(0, 12), slice(12, None)), strict=True):
        figures.draw_densities(names[part], np.array(approximate)[:, part], sampled[:, part], path)


def elbo_paths(run: Run) -> None:
    """Figure C.3."""
    paths = {size: _approximate(_problem(MODELS[size], run)).convergence.history for size in MODELS}
    figures.draw_elbo(paths, run.out / "figure-c3.png")
    rows = [
        (size, name, value, 0, published)
        for size, path in paths.items()
        for name, value, published in (
            ("iterations", len(path) - 1, MODELS[size].published_iterations),
            ("falls", (np.diff(path) < 0).sum(), 0),
        )
    ]
    columns = ["model", "statistic", "value", "error", "published"]
    write_csv(pd.DataFrame(rows, columns=columns), run.out / "figure-c3.csv")


def _problem(model: Model, run: Run) -> Problem:
    """Monthly series, evenly spread. The one closest to each principal component identifies it."""
    panel = run.data().panel(AS_OF, start=START)
    monthly = [entry.series for entry in panel.entries if entry.panel_frequency == "M"]
    if len(monthly) < 2 * model.factors:
        raise RaggedEdgeError(f"This study needs at least {2 * model.factors} monthly series.")
    panel = panel.select(monthly[:: max(len(monthly) // model.series, 1)][: model.series])
    free = DFM({"global": model.factors}, model.lags + 1, "iid")
    plain = free.prepare(panel)
    closeness = np.abs(np.nan_to_num(plain.values) @ two_step.principal_components(plain))
    zeros = tuple(
        (plain.panel.series[row], name)
        for factor, row in enumerate(closeness.argmax(axis=0))
        for other, name in enumerate(plain.free.factor_names)
        if other != factor
    )
    return replace(free, zero_loadings=zeros, loading_lags=model.lags).prepare(panel)


def _approximate(problem: Problem) -> variational.Approximation:
    options = variational.Options()
    with one_blas_thread():
        return variational.approximate(problem, None, options, options.tol, options.max_iter)


def _with_errors(elements: Elements, misses: Floats, inside: Floats) -> pd.DataFrame:
    """The statistics over all chains, with the jackknife's errors from leaving each one out."""
    table = _statistics(elements, misses.mean(axis=0), inside.mean(axis=0))
    left_out = [
        _statistics(
            elements, *(np.delete(by_chain, k, 0).mean(axis=0) for by_chain in (misses, inside))
        )
        for k in range(len(misses))
    ]
    return table.assign(error=jackknife_error(np.array([rest["value"] for rest in left_out])))


def _statistics(elements: Elements, misses: Floats, inside: Floats) -> pd.DataFrame:
    """`table` counts from the model's first: means in and out of sample, then coverage."""
    rows = []
    for block, cells in elements.blocks.items():
        ahead, miss = int(block.endswith("ahead")), misses[cells]
        errors = {"ME": miss.mean(), "MAE": np.abs(miss).mean(), "RMSE": (miss**2).mean() ** 0.5}
        rows += [(ahead, block, "", *item) for item in errors.items()]
        for level, shares in zip(LEVELS, inside[:, cells], strict=True):
            summary = pd.Series(shares).agg(["mean", "median", "std"])
            rows += [(2 + ahead, block, f"{level:.0%}", *item) for item in summary.items()]
    return pd.DataFrame(rows, columns=["table", "block", "interval", "statistic", "value"])
