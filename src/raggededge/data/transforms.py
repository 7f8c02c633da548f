"""Transforms to stationarity. Each uses the current and earlier periods only."""

from collections.abc import Callable

import numpy as np

from raggededge.arrays import Floats


def lagged(values: Floats, periods: int) -> Floats:
    shifted = np.full(len(values), np.nan)
    shifted[periods:] = values[: max(len(values) - periods, 0)]
    return shifted


def _diff(values: Floats, periods: int = 1) -> Floats:
    return values - lagged(values, periods)


def _ratio(values: Floats, periods: int = 1) -> Floats:
    return values / lagged(values, periods)


# Each takes values on a regular grid and the number of periods in a year.
TRANSFORMS: dict[str, Callable[[Floats, int], Floats]] = {
    "level": lambda x, year: x,
    "diff": lambda x, year: _diff(x),
    "diff2": lambda x, year: _diff(_diff(x)),
    "diff_yoy": lambda x, year: _diff(x, year),
    "log": lambda x, year: np.log(x),
    "dlog": lambda x, year: 100 * _diff(np.log(x)),
    "dlog2": lambda x, year: 100 * _diff(_diff(np.log(x))),
    "dlog_annual": lambda x, year: 100 * year * _diff(np.log(x)),
    "dlog_yoy": lambda x, year: 100 * _diff(np.log(x), year),
    "pct": lambda x, year: 100 * (_ratio(x) - 1),
    "pct_diff": lambda x, year: 100 * _diff(_ratio(x)),
    "pct_annual": lambda x, year: 100 * (_ratio(x) ** year - 1),
    "pct_yoy": lambda x, year: 100 * (_ratio(x, year) - 1),
}


def periods_needed(transform: str, year: int) -> int:
    """How many earlier periods a transformed value uses."""
    if transform.endswith("_yoy"):
        return year
    return {"level": 0, "log": 0, "diff2": 2, "dlog2": 2, "pct_diff": 2}.get(transform, 1)
