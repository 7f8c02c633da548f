"""The pool's nowcasts as they would have been published on past days."""

from functools import partial

import numpy as np
import pandas as pd

from raggededge.analysis.pool import NAME
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.errors import RaggedEdgeError
from raggededge.parallel import run_tasks
from raggededge.pipeline.defaults import fit_pool
from raggededge.pipeline.params import Params


def replay(data: Dataset, params: Params, start: str, end: str) -> pd.DataFrame:
    """At every real vintage and month end, with the members estimated then, at equal weights."""
    first = np.datetime64(periods.parse(start, "start").start_time, "D")
    last = periods.last_day(end, "end")
    ends = periods.month_end(np.arange(periods.first_month(start), periods.last_month(end) + 1))
    days = np.unique(np.concatenate([ends, *(own.vintages for own in data.histories.values())]))
    days = days[(days >= first) & (days <= last)]
    if not len(days):
        raise RaggedEdgeError(
            f"No vintage or month end lies from {start} to {end}. Widen the span."
        )
    tables = run_tasks(partial(_on_day, data, params), list(days), label="Backfill")
    return pd.concat(tables, ignore_index=True)


def _on_day(data: Dataset, params: Params, day: np.datetime64) -> pd.DataFrame:
    panel = data.panel(day, start=params.data.start)
    table = fit_pool(params, panel).nowcasts(panel, params.data.target)
    return table[table["model"] == NAME].assign(as_of=str(day))
