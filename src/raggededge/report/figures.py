"""The report's figures. Each draws on the axes that it is given."""

from collections.abc import Sequence
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from raggededge.analysis.causes import EDITS
from raggededge.analysis.diagnostics import robust_std
from raggededge.analysis.path import PUBLISHED, RECONSTRUCTED, THIS_RUN
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.models.factor.fit import Fit
from raggededge.report.style import COLOURS
from raggededge.report.words import capitalised, short_name

BLACK, GREY = COLOURS[6], COLOURS[7]
OUTER_BAND, INNER_BAND = "#d1e5f1", "#94c3de"
GROUPS, FACTORS = 5, 4
OTHER = "other"
MARKS = {RECONSTRUCTED: ("o", "white"), PUBLISHED: ("o", BLACK), THIS_RUN: ("D", GREY)}
LABELS = {THIS_RUN: "latest", EDITS: "method", "re-estimation": "new estimates"}
EDGE_ROWS = 14
EXTREME_STEP = 10  # times the ninth decile of the steps


def fan(axes: Axes, history: pd.Series, outlook: pd.DataFrame, units: str) -> None:
    """`history` holds the published values by period."""
    past, ahead = np.arange(len(history)), len(history) + np.arange(-1, len(outlook))

    def joined(column: str) -> np.ndarray:
        return np.r_[history.iloc[-1], outlook[column]]

    axes.plot(past, history, "o-", ms=3, color=BLACK, label="Published")
    axes.plot(ahead, joined("mean"), "o--", ms=4, markevery=slice(1, None), label="Model")
    for low, high, share, colour in (
        ("q05", "q95", 90, OUTER_BAND),
        ("q16", "q84", 68, INNER_BAND),
    ):
        axes.fill_between(ahead, joined(low), joined(high), color=colour, label=f"{share}% band")
    if outlook["adjusted"].notna().any():
        axes.plot(
            ahead[1:], outlook["adjusted"], "D", ms=4, color=COLOURS[1], label="With judgement"
        )
    _name_ticks(axes, [short_name(period) for period in (*history.index, *outlook["period"])])
    _finish(axes, units, columns=3 if outlook["adjusted"].notna().any() else 4)


def months(axes: Axes, rows: pd.DataFrame, units: str) -> None:
    at = np.arange(len(rows))
    axes.fill_between(at, rows["q16"], rows["q84"], color=INNER_BAND, label="68% band")
    axes.plot(at, rows["mean"], "o-", ms=3, label="Estimate")
    _name_ticks(axes, [short_name(period) for period in rows["period"]])
    _finish(axes, units)


def parts(axes: Axes, rows: pd.DataFrame) -> None:
    sizes = [*rows["contribution"], rows["contribution"].sum()]
    names = [fill(name, 22, max_lines=1, placeholder="…") for name in (*rows["part"], "Sum")]
    colours = [COLOURS[int(size < 0)] for size in sizes[:-1]]
    axes.barh(np.arange(len(sizes)), sizes, color=[*colours, GREY], tick_label=names)
    axes.axvline(0, color=BLACK, linewidth=0.6)
    axes.invert_yaxis()
    axes.grid(False)
    axes.grid(axis="x")
    axes.set_xlabel("Points")


def by_horizon(axes: Axes, rows: pd.DataFrame) -> None:
    axes.plot(rows["days_ahead"], rows["rmsfe"], "o-", ms=3, label="Pool")
    benchmark = rows["rmsfe"] / rows["relative_rmsfe"]
    axes.plot(rows["days_ahead"], benchmark, "o--", ms=3, color=GREY, label="Historical mean")
    axes.set(xlabel="Days before the period's end", ylim=(0, None))
    axes.invert_xaxis()
    _finish(axes, "RMSFE, points")


def path(axes: Axes, steps: pd.DataFrame, units: str) -> None:
    points = steps.groupby("step").first()
    moves = steps.dropna(subset="impact")
    named = moves[~moves["group"].isin(["", OTHER])]
    largest = named["impact"].abs().groupby(named["group"]).sum().nlargest(GROUPS).index
    colours = dict(zip(sorted(largest), COLOURS, strict=False)) | {OTHER: GREY}
    groups = moves["group"].where(moves["group"].isin(largest), OTHER)
    up, down, at = np.zeros(len(points)), np.zeros(len(points)), np.arange(len(points))
    for group in (group for group in colours if group in set(groups)):
        sums = moves[groups == group].groupby("step")["impact"].sum()
        size = sums.reindex(points.index, fill_value=0).to_numpy()
        label = " " + fill(
            capitalised(LABELS.get(group, str(group))), 22, max_lines=2, placeholder="…"
        )  # "_x" would be hidden
        axes.bar(at, size, 0.6, np.where(size > 0, up, down), color=colours[group], label=label)
        up, down = up + size.clip(min=0), down + size.clip(max=0)
    levels, bases = points["nowcast"].to_numpy(), points["basis"].to_numpy()
    axes.plot(at, levels, ":", color=BLACK, linewidth=1)
    axes.plot(at, np.where(bases == RECONSTRUCTED, np.nan, levels), color=BLACK)
    for basis, (marker, face) in MARKS.items():
        if (these := bases == basis).any():
            style = {"color": BLACK, "mfc": face, "label": LABELS.get(basis, basis).capitalize()}
            axes.plot(at[these], levels[these], marker, ms=4.5, **style)  # type: ignore[arg-type]
    axes.use_sticky_edges = False
    _name_ticks(axes, [f"{pd.Timestamp(date):%d %b}" for date in points["as_of"]])
    _finish(axes, units)


def track_record(axes: Axes, record: pd.DataFrame, units: str) -> None:
    days = pd.PeriodIndex(record["period"].map(pd.Period)).to_timestamp()
    axes.fill_between(days, record["q05"], record["q95"], color=OUTER_BAND, label="90% band")
    axes.plot(days, record["mean"], label="Pool")
    axes.plot(days, record["actual"], "o", ms=2.5, color=BLACK, label="Published")
    axes.tick_params(axis="x", labelrotation=30)
    _cut_extremes(axes, record[["mean", "actual"]].to_numpy())
    _finish(axes, units)


def cumulative_errors(axes: Axes, gains: pd.DataFrame) -> None:
    steps = gains["difference"].diff().fillna(gains["difference"])
    extreme = steps.abs() > EXTREME_STEP * steps.abs().quantile(0.9)
    axes.plot(np.arange(len(gains)), steps.mask(extreme, 0).cumsum())
    if extreme.any():
        left_out = ", ".join(gains["period"][extreme])
        note = f"Without {left_out}, when the gain was {steps[extreme].sum():.1f}"
        axes.set_title(fill(note, 60), loc="right", size=8)
    _name_ticks(axes, list(gains["period"]))
    _finish(axes, "Squared points")


def pit(axes: Axes, values: pd.Series) -> None:
    axes.hist(
        values, 10, range=(0, 1), weights=np.full(len(values), 100 / len(values)), rwidth=0.92
    )
    axes.axhline(10, color=BLACK, linestyle="--", linewidth=1)
    axes.set(xlabel="Forecast probability of a value below the outcome", ylabel="% of forecasts")


def factors(axes: Axes, fit: Fit) -> None:
    shown, stds = fit.factors.iloc[:, :FACTORS], fit.factor_std
    scales = robust_std(shown)
    days = pd.PeriodIndex(shown.index).to_timestamp()
    for order, name in enumerate(shown):
        scale = scales[name]
        mean, std = shown[name] / scale, stds[name] / scale
        axes.plot(days, mean, linewidth=0.8, label=name.replace("_", " "), zorder=9 - order)
        axes.fill_between(days, mean - std, mean + std, alpha=0.2, lw=0, color=COLOURS[order])
    _cut_extremes(axes, (shown / scales).to_numpy())
    _finish(axes, "Robust standard deviations", columns=4)


def convergence(axes: Axes, histories: dict[str, np.ndarray]) -> None:
    for name, history in histories.items():
        axes.plot(history - history[0], label=name)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Iteration")
    _finish(axes, "Gain in the objective")


def ragged_edge(axes: Axes, panel: Panel, last: int) -> None:
    """Which of the twelve months up to `last` each series has; a quarter covers three."""
    values = panel.aligned(panel.series, last - 11, last + 11)[:EDGE_ROWS]
    known = [
        np.convolve(~np.isnan(row), np.ones(periods.MONTHS_IN[entry.panel_frequency]), "valid")[:12]
        for row, entry in zip(values, panel.entries, strict=False)
    ]
    axes.pcolormesh(known, cmap=ListedColormap(["#e8e8e8", COLOURS[0]]), vmin=0, vmax=1, ec="white")
    columns = np.arange(11, -1, -3)
    axes.set_xticks(columns + 0.5, periods.index(last - 11 + columns).strftime("%b\n%Y"))
    names = [
        e.label if len(e.label) < 27 else e.label[:25] + "…" for e in panel.entries[:EDGE_ROWS]
    ]
    axes.set_yticks(np.arange(len(names)) + 0.5, names)
    axes.invert_yaxis()
    axes.grid(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def factor_bands(axes: Axes, bands: pd.DataFrame) -> None:
    rows = bands[bands["factor"] == bands["factor"].iloc[0]].tail(48)
    steps, mean = np.arange(len(rows)), rows["mean"]
    for column, alpha, label in (("total_std", 0.2, "In all"), ("std", 0.35, "Parameters known")):
        low, high = mean - 1.96 * rows[column], mean + 1.96 * rows[column]
        axes.fill_between(steps, low, high, color=COLOURS[0], alpha=alpha, lw=0, label=label)
    axes.plot(steps, mean, color=BLACK, lw=0.8)
    _name_ticks(axes, list(rows["period"]))
    axes.set_ylabel("Standard deviations of a shock")
    axes.figure.legend(loc="outside lower center", ncols=2)


def ranking(axes: Axes, mse: pd.Series) -> None:
    axes.plot(np.arange(len(mse)) + 1, mse, "o-", ms=3)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Series included, best first", ylabel="Mean squared error")


def _name_ticks(axes: Axes, labels: Sequence[str]) -> None:
    at = range(len(labels) - 1, -1, -(len(labels) // 6 + 1))
    axes.set_xticks(at, [labels[i] for i in at])


def _cut_extremes(axes: Axes, values: np.ndarray) -> None:
    """Keep a few periods such as 2020 from flattening the rest, and say so."""
    low, first, third, high = np.nanquantile(values, [0, 0.25, 0.75, 1])
    bottom, top = first - 5 * (third - first), third + 5 * (third - first)
    if bottom < top and (low < bottom or high > top):
        axes.set_ylim(max(bottom, axes.get_ylim()[0]), min(top, axes.get_ylim()[1]))
        axes.set_title(f"Cut off: values run from {low:.1f} to {high:.1f}", loc="right", size=8)


def _finish(axes: Axes, units: str, columns: int = 3) -> None:
    axes.set_ylabel(fill(capitalised(units), 26))
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, color=GREY, linewidth=0.6)
    if axes.get_legend_handles_labels()[0]:
        axes.figure.legend(loc="outside lower center", ncols=columns, columnspacing=1, fontsize=8.5)
