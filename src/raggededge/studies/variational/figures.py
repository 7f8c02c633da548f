"""The factors, the densities and the ELBO."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.ticker import FixedLocator
from scipy.stats import gaussian_kde

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.models.factor.problem import Problem
from raggededge.report.style import COLOURS, figure, save_png


def draw_factors(problem: Problem, band: Floats, sampled: Floats, path: Path) -> None:
    """`band` is the variational low, mean and high; `sampled` the draws. Both are flat."""
    count = problem.factors
    dates = periods.month_end(problem.panel.first_month + np.arange(band.shape[1] // count))
    low, high = np.quantile(sampled, [0.025, 0.975], axis=0)
    with figure(9, 0.8 + 2.4 * count) as drawn:
        panels = drawn.subplots(count, squeeze=False)[:, 0]
        for k, axes in enumerate(panels):
            axes.fill_between(dates, low[k::count], high[k::count], alpha=0.3, label="Gibbs, 95%")
            axes.plot(dates, sampled.mean(axis=0)[k::count], label="Gibbs mean")
            lines = axes.plot(dates, band[:, k::count].T, "--", color=COLOURS[1], linewidth=0.7)
            lines[0].set_label("Variational mean and 95%")
            axes.set_yscale("symlog", linthresh=2)  # or the spring of 2020 would flatten the rest
            axes.yaxis.set_major_locator(FixedLocator([-10, -5, -2, -1, 0, 1, 2, 5, 10]))
            axes.yaxis.set_major_formatter("{x:g}")
            axes.set_ylabel(f"Factor {k + 1} (log scale past ±2)")
        drawn.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
        save_png(drawn, path)


def draw_densities(names: Sequence[str], approximate: Floats, sampled: Floats, path: Path) -> None:
    with figure(9, 5.5) as drawn:
        panels = drawn.subplots(3, 4).ravel()
        for axes, name, ours, theirs in zip(panels, names, approximate.T, sampled.T, strict=True):
            low, high = np.quantile(np.r_[ours, theirs], [0.001, 0.999])
            grid = np.linspace(low, high, 100)
            axes.plot(grid, gaussian_kde(theirs)(grid), label="Gibbs")
            axes.plot(grid, gaussian_kde(ours)(grid), "--", label="Variational")
            axes.set(title=f"One of: {name}", yticks=[])
        drawn.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
        save_png(drawn, path)


def draw_elbo(paths: Mapping[str, Sequence[float]], path: Path) -> None:
    with figure(8, 3) as drawn:
        for axes, (size, elbos) in zip(drawn.subplots(1, len(paths)), paths.items(), strict=True):
            axes.plot(elbos)
            axes.set(title=f"The {size} model", xlabel="Iteration", ylabel="ELBO")
        save_png(drawn, path)
