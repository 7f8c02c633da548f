"""News for the pool: its members' parts, by their weights."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from raggededge.analysis.pool import Pool
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.models import news
from raggededge.models.news import COLUMNS, LABELS, News

PATH_MONTHS = 6
MOST_PATH_DATES = 16


def explain(
    pool: Pool, old: Panel, new: Panel, target: str, month: int, refit: Pool | None = None
) -> News:
    """With `refit`, the move from `pool` to its parameters and weights is re-estimation."""
    tables, ends = [], np.zeros(2)
    for name, share in pool.weights.items():
        own = news.explain(pool.fits[name], old, new, target, month)
        ends += share * np.array([own.old, own.new])
        table = own.impacts
        tables.append(table.assign(weight=share * table["weight"], impact=share * table["impact"]))
    grouped = pd.concat(tables).groupby(LABELS, sort=False)
    table = (
        grouped[["actual", "expected"]].mean().join(grouped[["weight", "impact"]].sum(min_count=1))
    )
    # The one expectation under which weight × surprise is the pool's impact.
    implied = table["actual"] - table["impact"] / table["weight"]
    table["expected"] = implied.where(np.isfinite(implied), table["expected"])
    found = News(float(ends[0]), float(ends[1]), table.reset_index()[COLUMNS])
    return found if refit is None else found.ending_at(level(refit, new, target, month))


def level(pool: Pool, panel: Panel, target: str, month: int) -> float:
    means = [pool.fits[name].predictive(target, [month], panel).mean[0] for name in pool.weights]
    return float(np.dot(means, list(pool.weights.values())))


def contributions(pool: Pool, panel: Panel, target: str, month: int) -> pd.Series:
    parts = [
        share * news.contributions(pool.fits[name], panel, target, month)
        for name, share in pool.weights.items()
    ]
    return pd.concat(parts).groupby("series", sort=False).sum()


def recent_panels(data: Dataset, latest: Panel, start: str | None) -> list[Panel]:
    """The last months' panels, at month ends and real release dates, ending with `latest`."""
    today = latest.as_of.to_datetime64().astype("datetime64[D]")
    ends = periods.month_end(periods.month_of(today) - np.arange(PATH_MONTHS, 0, -1))
    releases = np.unique(np.concatenate([own.vintages for own in data.histories.values()]))
    releases = releases[(releases > ends[0]) & (releases < today)]
    days = np.union1d(ends, releases[PATH_MONTHS - MOST_PATH_DATES :])
    days = days[days > periods.end_of(latest.first_month + 12)]
    return [*(data.cut(day, data.catalog, start) for day in days), latest]


def path(pool: Pool, panels: Sequence[Panel], target: str, month: int) -> pd.DataFrame:
    """The nowcast at each panel's date, with each group's impact since the one before."""
    rows = [(panels[0].as_of, level(pool, panels[0], target, month), "", np.nan)]
    for old, new in pairwise(panels):
        step = explain(pool, old, new, target, month)
        groups = step.impacts["group"].replace("", "other")
        sums = step.impacts["impact"].groupby(groups).sum().to_dict() or {"": np.nan}
        rows += [(new.as_of, step.new, group, impact) for group, impact in sums.items()]
    return pd.DataFrame(rows, columns=["as_of", "nowcast", "group", "impact"])
