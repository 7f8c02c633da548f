"""The empirical part: Tables 3, 4, D.1 and D.2, and Figures 5, C.1, C.2, D.1 and D.2."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from raggededge.analysis.backtest import HORIZONS, Exercise, backtest
from raggededge.analysis.samples import AVERAGE, BENCHMARK, by_horizon, by_sample
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.models.benchmarks import BENCHMARKS
from raggededge.models.factor.dfm import DFM
from raggededge.models.factor.fit import Fit
from raggededge.models.factor.member import FactorModel
from raggededge.parallel import run_tasks
from raggededge.report.style import figure, save_png
from raggededge.studies import Run, jackknife_error
from raggededge.tables import write_csv

TARGET, START = "gdp", "1991-01"
SAMPLES = {"before-pandemic": ("2006Q1", "2019Q4"), "with-pandemic": ("2006Q1", "2022Q3")}
ITERATIONS = {"small": 1000, "medium": 500, "large": 100}
TOLERANCES = (1e-4, 1e-5, 1e-6)
# The paper does not state its number of factors.
MODEL = DFM(2)


def _model(size: str, method: str, **options: object) -> FactorModel:
    fixed = {"tol": 0, "max_iter": ITERATIONS[size]} if "em" in method else {}
    return FactorModel(MODEL, method, fixed | options, size)


TABLES: dict[str, dict[str, FactorModel]] = {
    "table-3": {
        f"{s} {m}": _model(s, m) for s in ITERATIONS for m in ("two-step", "em", "aem", "ml")
    },
    "table-4": {f"{s} {m}": _model(s, m, kappa=1e-2) for s in ITERATIONS for m in ("em", "aem")},
    "table-d1": {
        f"small {m} tol={tol:g}": _model("small", m, tol=tol)
        for tol in TOLERANCES
        for m in ("em", "aem")
    },
    "table-d2": {f"{s} em fixed loadings": _model(s, "em", fix_loadings=True) for s in ITERATIONS},
}


def compare(table: str, run: Run) -> None:
    data, models = run.data(), TABLES[table]
    samples = {"before-pandemic": ("2019Q3", "2019Q4")} if run.quick else SAMPLES
    if run.quick:
        models = {name: _shortened(model, 3) for name, model in models.items()}
    first, last = list(samples.values())[-1]
    benchmarks = {name: BENCHMARKS[name] for name in ("ar1", "mean")}
    exercise = Exercise(TARGET, first, last, START)
    forecasts = backtest(data, {**models, **benchmarks}, exercise, resume=run.out / ".parts")
    ours = pd.concat(
        _relative_rmsfes(inside).assign(sample=name)
        for name, inside in by_sample(forecasts, samples)
    )
    published = pd.read_csv(Path(__file__).with_name("published-nowcasts.csv"))
    both = ours.merge(published[published["table"] == table], "left")
    columns = ["sample", "model", "horizon", "value", "error", "published", "failures"]
    write_csv(both[columns], run.out / f"{table}.csv", digits=3)
    if table == "table-3":
        _draw_error_differences(forecasts, run.out / "figure-d2.png")
    if table == "table-d1":
        _draw_iterations(data, models, sorted(set(forecasts["origin"]))[::3], run.out)


def likelihood_paths(run: Run) -> None:
    """Figures 5, C.1 and C.2: the likelihood by iteration, on the whole sample."""
    panel = run.data().panel("2023-01", start=START)
    plain: dict[str, tuple[str, dict]] = {"EM": ("em", {}), "adaptive EM": ("aem", {})}
    frozen = ("em", {"fix_loadings": True})
    figures = {
        "5": (1000, (1e-4, 1e-2), plain),
        "c1": (10_000, (1e-4,), plain),
        "c2": (100, (1e-4,), {**plain, "EM, loadings fixed": frozen}),
    }
    rows = []
    for name, (iterations, kappas, methods) in figures.items():
        iterations = 10 if run.quick else iterations
        models = {
            (size, kappa, label): _shortened(_model(size, method, kappa=kappa, **extra), iterations)
            for size in ITERATIONS
            for kappa in kappas
            for label, (method, extra) in methods.items()
        }
        paths = run_tasks(partial(_history, panel), list(models.values()), label=f"figure {name}")
        with figure(9, 3) as drawn:
            panels = dict(zip(ITERATIONS, drawn.subplots(1, 3), strict=True))
            for (size, kappa, label), path in zip(models, paths, strict=True):
                panels[size].plot(
                    np.arange(1, len(path)), path[1:], label=f"{label}, κ = {kappa:g}"
                )
                panels[size].set(title=size, xlabel="Iteration")
                rows.append((name, size, kappa, label, len(path) - 1, path[-1]))
            panels["small"].set_ylabel("Log-likelihood")
            panels["small"].legend()
            save_png(drawn, run.out / f"figure-{name}.png")
    columns = ["figure", "set", "kappa", "method", "iterations", "loglik"]
    write_csv(pd.DataFrame(rows, columns=columns), run.out / "likelihood.csv", digits=7)


def _relative_rmsfes(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Nothing here is random, so `error` is the jackknife's standard error over quarters."""
    rows = dict(by_horizon(forecasts))[AVERAGE]
    by_model = {
        model: model_rows.pivot(index="period", columns="horizon", values="squared")[
            list(HORIZONS.values())
        ]
        for model, model_rows in rows.groupby("model", observed=True)
    }
    base, tables = by_model.pop(BENCHMARK), []
    for model, squared in by_model.items():
        paired = base.where(squared.notna())
        value = (squared.sum() / paired.sum()) ** 0.5
        rest = [errors.sum() - errors.fillna(0) for errors in (squared, paired)]
        left_out = np.sqrt(rest[0] / rest[1]).to_numpy()
        failures = squared.isna().sum()
        table = pd.DataFrame(
            {"value": value, "error": jackknife_error(left_out), "failures": failures}
        )
        table = table.set_axis(list(table.index))
        table.loc[AVERAGE] = value.mean(), jackknife_error(left_out.mean(axis=1)), failures.sum()
        tables.append(table.reset_index(names="horizon").assign(model=model))
    return pd.concat(tables)


def _shortened(model: FactorModel, iterations: int) -> FactorModel:
    if model.method == "two-step":
        return model
    return replace(model, options={**model.options, "max_iter": iterations})


def _fit(model: FactorModel, panel: Panel) -> Fit:
    return cast(Fit, model.fit(panel, TARGET))


def _history(panel: Panel, model: FactorModel) -> np.ndarray:
    return _fit(model, panel).history


def _iterations(data: Dataset, models: Mapping[str, FactorModel], origin: str) -> list[int]:
    panel = data.panel(origin, "small", START)
    return [_fit(model, panel).iterations for model in models.values()]


def _draw_iterations(
    data: Dataset, models: Mapping[str, FactorModel], origins: list[str], out: Path
) -> None:
    counts = np.array(run_tasks(partial(_iterations, data, models), origins, label="figure d1"))
    with figure(8, 3.2) as drawn:
        axes = drawn.subplots()
        for name, iterations in zip(models, counts.T, strict=True):
            axes.plot(pd.to_datetime(origins), iterations, label=name.removeprefix("small "))
        axes.set(ylabel="Iterations to convergence", yscale="log")
        axes.yaxis.set_major_formatter("{x:g}")
        drawn.legend(loc="outside right upper")
        save_png(drawn, out / "figure-d1.png")


def _draw_error_differences(forecasts: pd.DataFrame, path: Path) -> None:
    squared = forecasts.assign(squared=(forecasts["mean"] - forecasts["actual"]) ** 2)
    summed = squared.pivot_table("squared", "period", "model", aggfunc="mean").cumsum()
    dates = [periods.last_day(period) for period in summed.index]
    with figure(7, 3.2) as drawn:
        axes = drawn.subplots()
        for size in ITERATIONS:
            axes.plot(dates, summed[f"{size} aem"] - summed[f"{size} em"], label=size)
        axes.set(title="Cumulative squared error", ylabel="Adaptive EM less EM", yscale="symlog")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.legend()
        save_png(drawn, path)
