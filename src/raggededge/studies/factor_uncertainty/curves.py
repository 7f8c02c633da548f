"""A table of curves against N, written beside its figure."""

from pathlib import Path

import pandas as pd

from raggededge.report.style import figure, save_png
from raggededge.tables import write_csv


def write_curves(
    table: pd.DataFrame, published: dict[tuple, float], stem: Path, unit: str = "MSE"
) -> None:
    """The first four columns name a panel's row, its column, a line in it, and N."""
    row, column, line, _ = keys = list(table.columns[:4])
    known = [published.get(key) for key in table[keys].itertuples(index=False, name=None)]
    write_csv(table.assign(published=known), stem.with_suffix(".csv"), digits=4)
    shape = table[row].nunique(), table[column].nunique()
    with figure(8, 0.8 + 2 * shape[0]) as drawn:
        panels = drawn.subplots(*shape, sharex=True)
        for axes, (names, points) in zip(
            panels.ravel(), table.groupby([row, column], sort=False), strict=True
        ):
            for label, curve in points.groupby(line, sort=False):
                axes.plot(curve["N"], curve["value"], label=label)
                low, high = (curve["value"] + side * curve["error"] for side in (-2, 2))
                axes.fill_between(curve["N"], low, high, alpha=0.2, linewidth=0)
            axes.set_title(", ".join(map(str, names)))
            # A mean that one wild replication dominates would flatten the rest.
            steady = points["error"] <= 10 * points["error"].quantile(0.75)
            if not steady.all():
                least, most = points["value"][steady].min(), points["value"][steady].max()
                axes.set_ylim(least - (most - least) / 10, most + (most - least) / 10)
        if table[line].nunique() > 1:
            panels[0, 0].legend()
        drawn.supxlabel("Number of series")
        drawn.supylabel(unit)
        save_png(drawn, stem.with_suffix(".png"))
