"""Figures 1 to 4: the index from 1962 to 2007, with and without high-frequency data."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from raggededge.report.index_figures import finish
from raggededge.report.style import COLOURS, figure, save_png
from raggededge.sources.recessions import Span
from raggededge.studies import Run
from raggededge.studies.daily_index import models
from raggededge.tables import write_csv

YEAR = pd.Timedelta(days=365)


def run(run: Run) -> None:
    data = models.dataset(run)
    ge, gei, geis = (models.fit(data, series).index() for series in models.nested(data))
    ge, gei, geis = (index.loc[ge.index[0] :] for index in (ge, gei, geis))
    spans = [s for s in models.recessions(run) if ge.index[0] < s[0] and s[1] < ge.index[-1]]
    with figure(9, 3.2) as drawn:
        axes = drawn.subplots()
        axes.plot(geis["smoothed"], linewidth=0.8)
        axes.set_title("Smoothed index, all indicators (GEIS)")
        finish(axes, geis.index, spans)
        save_png(drawn, run.out / "figure-1.png")
    with figure(9, 3.2) as drawn:
        axes = drawn.subplots()
        _draw_both(axes, ge, gei, "smoothed", spans)
        drawn.legend(loc="outside upper center", ncols=2)
        save_png(drawn, run.out / "figure-2.png")
    _draw_recessions(ge, gei, "smoothed", spans, run.out / "figure-3.png")
    _draw_recessions(ge, gei, "filtered", spans, run.out / "figure-4.png")
    write_csv(_turning_points(geis["smoothed"], spans), run.out / "turning-points.csv", digits=3)
    write_csv(_differences(ge, gei, geis), run.out / "differences.csv", digits=3)


def _turning_points(index: pd.Series, spans: Sequence[Span]) -> pd.DataFrame:
    """The index's own peak and trough are its extremes within a year of the official ones."""
    rows = []
    for peak, trough in spans:
        top = index[peak - YEAR : min(peak + YEAR, trough)].idxmax()
        bottom = index[max(trough - YEAR, peak) : trough + YEAR].idxmin()
        leads = (peak - top).days, (trough - bottom).days
        rows.append((peak.date(), trough.date(), index[peak], index[trough], *leads))
    columns = ["peak", "trough", "at_peak", "at_trough", "peak_lead_days", "trough_lead_days"]
    return pd.DataFrame(rows, columns=columns)


def _differences(ge: pd.DataFrame, gei: pd.DataFrame, geis: pd.DataFrame) -> pd.DataFrame:
    apart = (gei["smoothed"] - ge["smoothed"]).abs() / ge["std"]
    jumps = [index["filtered"].diff().abs().quantile(0.99) for index in (ge, gei)]
    rows = [
        ("share of days with GEI outside GE ± 1 s.e.", (apart > 1).mean(), "often"),
        ("share of days with GEI outside GE ± 2 s.e.", (apart > 2).mean(), "not infrequently"),
        ("correlation of GE and GEI", ge["smoothed"].corr(gei["smoothed"]), "quite different"),
        ("correlation of GEI and GEIS", gei["smoothed"].corr(geis["smoothed"]), "almost identical"),
        ("99th percentile of filtered GE's daily moves", jumps[0], "steps"),
        ("99th percentile of filtered GEI's daily moves", jumps[1], "smoother"),
    ]
    return pd.DataFrame(rows, columns=["statistic", "value", "published"])


def _draw_both(
    axes: Axes, ge: pd.DataFrame, gei: pd.DataFrame, column: str, spans: Sequence[Span]
) -> None:
    if column == "smoothed":
        low, high = ge[column] - ge["std"], ge[column] + ge["std"]
        axes.fill_between(ge.index, low, high, alpha=0.4, linewidth=0, label="GE ± 1 s.e.")
    else:
        axes.plot(ge[column], color=COLOURS[0], linewidth=0.8, label="GE")
    axes.plot(gei[column], color=COLOURS[1], linewidth=0.9, label="GEI")
    finish(axes, ge.index, spans)


def _draw_recessions(
    ge: pd.DataFrame, gei: pd.DataFrame, column: str, spans: Sequence[Span], path: Path
) -> None:
    """Without dated recessions, the last three years."""
    windows = [(peak - YEAR, trough + YEAR) for peak, trough in spans]
    windows = windows or [(ge.index[-1] - 3 * YEAR, ge.index[-1])]
    rows = -(-len(windows) // 2)
    with figure(9, 0.6 + 2 * rows) as drawn:
        for k, (first, last) in enumerate(windows, 1):
            axes = drawn.add_subplot(rows, min(len(windows), 2), k)
            _draw_both(axes, ge.loc[first:last], gei.loc[first:last], column, spans)
        handles = axes.get_legend_handles_labels()
        drawn.legend(*handles, title=f"The {column} index", loc="outside upper center", ncols=2)
        save_png(drawn, path)
