"""Tables 1, 2 and A.1 to A.4, and Figures 1 to 4."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.parallel import run_tasks
from raggededge.report.style import figure, save_png
from raggededge.studies import Run
from raggededge.studies.adaptive_em.simulation import METHODS, STATISTICS, Design, replicate
from raggededge.tables import write_csv

SIZES = [Design(months, series) for months in (50, 100) for series in (10, 20, 50)]
TABLES = {
    "table-1": SIZES,
    "table-2": [Design(50, 10, kappa=float(f"1e{power}")) for power in range(-6, 2)],
    "table-a1": [replace(design, cross_correlation=0.5) for design in SIZES],
    "table-a2": [replace(design, persistence=0.9) for design in SIZES],
    # Its first design again, with the choices that the paper leaves open made otherwise.
    "table-a2-choices": [
        Design(50, 10, persistence=0.9, from_zero=from_zero, centred=centred)
        for from_zero, centred in ((True, False), (False, True), (True, True))
    ],
    # The notes under these two say ϕ = 0.9 and ψ = 0. Their figures fit the designs below.
    "table-a3": [replace(design, idio_ar=0.0) for design in SIZES],
    "table-a4": [replace(design, missing=0.25) for design in SIZES],
    "table-large": [Design(months, 200) for months in (50, 100)],
}
CHOICES = ["from_zero", "centred"]
REPLICATIONS = 500
FEWER = 50  # for N = 200
FIGURES = {"table-1": (1, 2), "table-2": (3, 4)}


def simulate(table: str, run: Run) -> None:
    designs = [replace(d, iterations=60) if run.quick else d for d in TABLES[table]]
    count = run.replications or (2 if run.quick else FEWER if "large" in table else REPLICATIONS)
    tasks = [(design, seed) for design in designs for seed in range(count)]
    done = run_tasks(replicate, tasks, label=table, resume=run.out / ".parts")
    finals, paths = (np.array(part) for part in zip(*done, strict=True))
    by_design = finals.reshape(len(designs), count, *finals.shape[1:])
    write_csv(_summary(table, designs, by_design), run.out / f"{table}.csv", digits=3)
    mean_paths = paths.reshape(len(designs), count, *paths.shape[1:]).mean(axis=1)
    shown = [k for k, d in enumerate(designs) if d.kappa in (1e-4, 1e-2)]
    for column, number in enumerate(FIGURES.get(table, ())):
        starts = by_design[shown, :, 0, column].mean(axis=1)
        curves = mean_paths[shown, :, :, column]
        path = run.out / f"figure-{number}.png"
        _draw([designs[k] for k in shown], starts, curves, STATISTICS[column], path)


def _summary(table: str, designs: list[Design], results: Floats) -> pd.DataFrame:
    rows = []
    for design, found in zip(designs, results, strict=True):
        for column, statistic in enumerate(STATISTICS):
            for row, method in enumerate(METHODS):
                values = pd.Series(found[:, row, column]).dropna()
                cell = (design.months, design.series, design.kappa, statistic, method)
                choices = design.from_zero, design.centred
                rows.append((*cell, *choices, values.mean(), values.sem(), len(values)))
    keys = ["T", "N", "kappa", "statistic", "method"]
    ours = pd.DataFrame(rows, columns=[*keys, *CHOICES, "value", "error", "replications"])
    published = pd.read_csv(Path(__file__).with_name("published-simulations.csv"))
    both = ours.merge(published[published["table"] == table.removesuffix("-choices")], "left", keys)
    order = ["T", "N", "statistic", "method", "value", "error", "published", "replications"]
    varied = {"table-2": ["kappa"], "table-a2-choices": CHOICES}.get(table, [])
    return both[varied + order]


def _draw(designs: list[Design], starts: Floats, curves: Floats, name: str, path: Path) -> None:
    rows = 1 + (len(designs) > 3)
    with figure(8, 0.6 + 2.3 * rows) as drawn:
        panels = drawn.subplots(rows, len(designs) // rows, sharey=True, squeeze=False).ravel()
        for axes, design, start, (plain, adaptive) in zip(
            panels, designs, starts, curves, strict=True
        ):
            iterations = np.linspace(0, design.iterations, len(plain))
            axes.plot(iterations, adaptive, label="adaptive EM")
            axes.plot(iterations, plain, label="EM")
            axes.axhline(start, color="black", linestyle=":", label="two-step")
            axes.set_title(f"T = {design.months}, N = {design.series}, κ = {design.kappa:g}")
        panels[0].legend()
        drawn.supxlabel("Iteration")
        drawn.supylabel({"loadings_rmse": "RMSE of the loadings", "factor_r2": "Trace R²"}[name])
        save_png(drawn, path)
