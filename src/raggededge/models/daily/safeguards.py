"""What keeps the factor a business cycle: extreme episodes, dominant series, and its sign."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from raggededge.arrays import Flags, Floats
from raggededge.errors import RaggedEdgeWarning, listing
from raggededge.models.daily.equations import Equation
from raggededge.models.daily.estimation import Estimate, estimate, without_factor
from raggededge.models.daily.form import Form
from raggededge.models.daily.indicators import Indicator

EXTREME = 10  # interquartile ranges from the median, McCracken and Ng's rule for FRED-MD
EPISODE = 92  # days
CLEAR_GAIN = 10.0  # in log-likelihood
RISES_IN_RECESSIONS = re.compile(r"unemp|jobless|claims|unrate|icsa|ccsa", re.IGNORECASE)


def ordinary(indicators: Sequence[Indicator]) -> list[Flags]:
    """Which values are neither extreme nor in an episode of extremes in several series."""
    flags = [_extreme(series.values) | _extreme(_changes(series)) for series in indicators]
    found = [series.rows(extreme) for series, extreme in zip(indicators, flags, strict=True)]
    slower = [series for series in found if not series.daily]  # markets jump without a recession
    for shaken in slower:
        others = np.concatenate([[], *(other.ends for other in slower if other is not shaken)])
        for start, end in zip(shaken.starts, shaken.ends, strict=True):
            if len(np.flatnonzero(np.abs(others - end) <= EPISODE)) >= max(1, len(slower) // 3):
                for extreme, series in zip(flags, indicators, strict=True):
                    extreme |= (series.ends >= start) & (series.starts <= end + EPISODE)
    # What makes up a third of a series is no exception.
    return [~extreme | (extreme.mean() > 1 / 3) for extreme in flags]


def estimate_guarded(equations: Sequence[Equation], lags: int) -> tuple[list[Equation], Estimate]:
    """Leave out the daily, then the weekly series, if they take the factor for themselves.

    Thousands of daily values outweigh a few hundred monthly ones, so the likelihood's peak may
    be a factor that serves only, say, two interest rates. The slower series then lose most of
    what a factor of their own would give them.
    """
    kept, found = list(equations), estimate(equations, lags)
    for frequency in "DW":
        fast = [
            i for i, equation in enumerate(kept) if equation.indicator.entry.frequency == frequency
        ]
        slow = [equation for i, equation in enumerate(kept) if i not in fast]
        if not fast or len(slow) < 2:
            continue
        base = Form(slow, lags).loglik(without_factor(slow, lags))
        alone = Form([kept[i] for i in fast], lags).loglik(found.params.of_series(fast))
        theirs = estimate(slow, lags)
        if theirs.loglik - base > max(CLEAR_GAIN, 2 * (found.loglik - alone - base)):
            warnings.warn(
                f"The index leaves out {listing(kept[i].name for i in fast)}: the factor would "
                "follow them and ignore the slower series. Turn `robust` off to keep them.",
                RaggedEdgeWarning,
                stacklevel=3,
            )
            kept, found = slow, theirs
    return kept, found


def expansion_sign(equations: Sequence[Equation], loadings: Floats, anchor: str | None) -> float:
    """The anchor rises with the index. Without one the series vote, by how closely they follow.

    Growth rates count most, and series of the jobless count against.
    """
    names = [equation.name for equation in equations]
    for name, loading in zip(names, loadings, strict=True):
        if name == anchor or (anchor not in names and name.lower() in ("gdp", "gdpc1")):
            return 1.0 if loading >= 0 else -1.0
    votes = 0.0
    for equation, loading in zip(equations, loadings, strict=True):
        seen, entry = equation.indicator, equation.indicator.entry
        closeness = (
            loading * np.mean(seen.weights * seen.lengths) / equation.regress(seen.values)[1].std()
        )
        if RISES_IN_RECESSIONS.search(f"{entry.series} {entry.name} {entry.key}"):
            say = -3.0
        else:
            say = 3.0 if entry.transform.startswith(("dlog", "pct")) else 1.0
        votes += say * np.clip(closeness, -1, 1)
    return 1.0 if votes >= 0 else -1.0


def _changes(indicator: Indicator) -> Floats:
    return np.diff(indicator.values, prepend=indicator.values[0])


def _extreme(values: Floats) -> Flags:
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
    return (np.abs(values - middle) > EXTREME * (high - low)) & (high > low)
