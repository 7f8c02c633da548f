"""The daily index with recessions shaded, and the tentacle plot of its vintages."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps, dates
from matplotlib.axes import Axes

from raggededge.report.style import COLOURS
from raggededge.sources.recessions import Span

LIMIT = 6.0  # in standard deviations; the spring of 2020 would flatten everything else
POINTS = 1500


def draw_index(axes: Axes, index: pd.DataFrame, recessions: Sequence[Span] = ()) -> None:
    """`index` has the columns date, smoothed and std. The band is one std on each side."""
    shown = index.iloc[:: -max(len(index) // POINTS, 1)][::-1]  # keeps the page small
    days, mean, std = pd.to_datetime(shown["date"]), shown["smoothed"], shown["std"]
    axes.fill_between(days, mean - std, mean + std, color=COLOURS[0], alpha=0.25, linewidth=0)
    axes.plot(days, mean, color=COLOURS[0], linewidth=0.9)
    low, high = index["smoothed"].min(), index["smoothed"].max()
    if max(-low, high) > LIMIT:
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, -LIMIT), min(top, LIMIT))
        note = f"Cut off: the index ranges from {low:.0f} to {high:.0f}"
        axes.set_title(note, loc="right", fontsize="small")
    finish(axes, days, recessions)


def draw_tentacles(axes: Axes, paths: pd.DataFrame, recessions: Sequence[Span] = ()) -> None:
    """`paths` has the columns vintage, date and smoothed. Later vintages are darker."""
    vintages = paths.groupby("vintage")
    colours = colormaps["viridis"](np.linspace(0, 0.9, vintages.ngroups))[::-1]
    for (vintage, path), colour in zip(vintages, colours, strict=True):
        days, values = pd.to_datetime(path["date"]), path["smoothed"]
        axes.plot(days, values, "o-", markevery=[-1], ms=3, color=colour, label=str(vintage)[:10])
    axes.legend(title="Vintage", fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    finish(axes, pd.to_datetime(paths["date"]), recessions)


def finish(axes: Axes, days: pd.Series | pd.Index, recessions: Sequence[Span]) -> None:
    """Shade the recessions that touch these days, and mark zero."""
    for peak, trough in recessions:
        if peak <= days.max() and trough >= days.min():
            span = dates.date2num([max(peak, days.min()), min(trough, days.max())])
            axes.axvspan(*span, color="#dcdcdc", linewidth=0, zorder=0)
    axes.axhline(0, color=COLOURS[-1], linewidth=0.6)
    axes.margins(x=0.01)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator()))
    axes.set_ylabel("Standard deviations")
