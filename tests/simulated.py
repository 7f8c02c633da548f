"""Panels drawn from a known model."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from raggededge import Panel
from raggededge.data.catalog import Entry
from raggededge.data.periods import MONTHS_IN
from raggededge.models.measurement import weights

BURN_IN = 60


def factor_path(rng, months, transition):
    path = rng.normal(size=(BURN_IN + months, len(transition)))
    for t in range(1, len(path)):
        path[t] += transition @ path[t - 1]
    return path


def observe(rng, entry, common, ar=0.4, spread=0.7):
    """A series with an AR(1) error, aggregated and thinned as its entry says."""
    error = lfilter([spread], [1, -ar], rng.normal(size=len(common)))
    values = lfilter(weights(entry), [1], common + error)[BURN_IN:]
    span = MONTHS_IN[entry.frequency]
    values[np.arange(len(values)) % span != span - 1] = np.nan
    return values


def as_panel(entries, rows):
    matrix = np.array(rows)
    end = pd.Period("1970-01", "M") + matrix.shape[1] - 1
    return Panel(tuple(entries), matrix, 0, end.end_time.normalize())


def simulated_panel(seed=0, months=120, monthly=6, factors=1, extra=None):
    """Monthly series x0, x1, ... and by default quarterly gdp, whose last quarter is not out."""
    rng = np.random.default_rng(seed)
    path = factor_path(rng, months, np.diag(np.linspace(0.7, 0.2, factors)))
    entries = [Entry(f"x{i}", "M") for i in range(monthly)]
    entries += [Entry("gdp", "Q")] if extra is None else extra
    rows = [observe(rng, entry, path @ rng.normal(1, 0.7, factors)) for entry in entries]
    for entry, row in zip(entries, rows, strict=True):
        row[-1] = np.nan if entry.frequency != "M" else row[-1]
    rows[1][10:25] = np.nan
    return as_panel(entries, rows)


def vintages(new=None):
    """The earlier one lacks two months and the last gdp, and has other values of x0."""
    new = new or simulated_panel(monthly=4)
    old = replace(new, matrix=new.matrix[:, :-2].copy())
    old.matrix[0, -3:] += 0.4
    old.matrix[-1, -2] = np.nan
    return old, new
