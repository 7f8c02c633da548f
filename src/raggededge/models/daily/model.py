"""The daily model: from a dataset to a fitted index."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from raggededge.core.compiled import one_blas_thread
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning, listing, unknown
from raggededge.models.daily import safeguards
from raggededge.models.daily.equations import Equation, equation_of, exogenous_names
from raggededge.models.daily.estimation import estimate
from raggededge.models.daily.fit import DailyFit
from raggededge.models.daily.indicators import Indicator
from raggededge.settings import Flag, Settings, whole

DEFAULT_SETS = ("coincident", "small")
LEAST_VALUES = 8  # beyond one for each regressor


@dataclass(frozen=True)
class DailyModel(Settings):
    """One daily AR(`lags`) factor behind series of any frequency.

    `trend` says whether trends are removed "first" or estimated "jointly". `robust` keeps extreme
    episodes out of estimation, and daily or weekly series from taking over the factor. `anchor`
    names a series that rises with the index.
    """

    lags: Annotated[int, whole(1, 14)] = 1
    trend: Literal["first", "jointly"] = "first"
    robust: Flag = True
    anchor: str | None = None

    def fit(
        self,
        data: Dataset,
        as_of: object = None,
        series_set: str | None = None,
        start: object = None,
    ) -> DailyFit:
        """On what was known at the end of the day `as_of`; by default, on all data."""
        day = None if as_of is None else periods.last_day(as_of, "as-of date")
        names = members(data, series_set)
        if self.anchor not in (None, *names):
            raise unknown("anchor", self.anchor, names)
        first = (
            None if start is None else periods.parse(start, "start").asfreq("D", "start").ordinal
        )
        return self.fit_equations(self.equations(data, names, day, first), day)

    def equations(
        self, data: Dataset, names: Sequence[str], day: np.datetime64 | None, first: int | None
    ) -> list[Equation]:
        """Of the series that have enough values from the day `first` on."""

        def indicator(name: str, since: int | None) -> Indicator:
            if name not in data.catalog:
                raise RaggedEdgeError(f"series.csv: {unknown('regressor', name, data.catalog)}")
            return Indicator.of(data.catalog[name], data.histories[name].known(day), since)

        for name in names:
            if name in exogenous_names(data.catalog[name]):
                raise RaggedEdgeError(f"series.csv: {name!r} is its own regressor. Use own_lags.")
        needed = {other for name in names for other in exogenous_names(data.catalog[name])}
        exogenous = {name: indicator(name, None) for name in sorted(needed)}
        every = (indicator(name, first) for name in names)
        seen = [series for series in every if _varies(series.values)]
        everything = [np.ones(len(series.ends), dtype=bool) for series in seen]
        pairs = zip(seen, safeguards.ordinary(seen) if self.robust else everything, strict=True)
        built = [equation_of(*pair, exogenous, self.trend == "jointly") for pair in pairs]
        usable = [equation for equation in built if _estimable(equation)]
        short = [name for name in names if name not in [equation.name for equation in usable]]
        if not usable:
            raise RaggedEdgeError(
                f"Too few different values of {listing(short)} are known to fit the index. "
                "Choose an earlier start or a later as-of date, or add data."
            )
        if short:
            message = f"The index leaves out {listing(short)}: too few different values are known."
            warnings.warn(message, RaggedEdgeWarning, stacklevel=3)
        return usable

    def fit_equations(
        self, equations: Sequence[Equation], day: np.datetime64 | None = None
    ) -> DailyFit:
        trusted = [equation.rows(equation.trusted) for equation in equations]
        with one_blas_thread():
            if self.robust:
                trusted, found = safeguards.estimate_guarded(trusted, self.lags)
            else:
                found = estimate(trusted, self.lags)
        if not found.converged:
            warnings.warn(
                f"The index had not converged after {found.iterations} iterations. "
                "Check the series' transforms, or use fewer series or lags.",
                RaggedEdgeWarning,
                stacklevel=3,
            )
        sign = safeguards.expansion_sign(trusted, found.params.loadings, self.anchor)
        params = replace(found.params, loadings=sign * found.params.loadings)
        names = {equation.name for equation in trusted}
        kept = tuple(equation for equation in equations if equation.name in names)
        return DailyFit(kept, params, found.loglik, found.converged, found.iterations, day)


def members(data: Dataset, series_set: str | None) -> list[str]:
    """A named set; else a default set; else every series that is not another's regressor."""
    entries = data.catalog.values()
    sets = {name for entry in entries for name in entry.sets}
    if chosen := series_set or next((name for name in DEFAULT_SETS if name in sets), None):
        return data.members(chosen)
    regressors = {name for entry in entries for name in exogenous_names(entry)}
    return [name for name in data.members(None) if name not in regressors] or data.members(None)


def _varies(values: np.ndarray) -> bool:
    return len(values) >= LEAST_VALUES and np.ptp(values) > 1e-10 * np.abs(values).max()


def _estimable(equation: Equation) -> bool:
    equation = equation.rows(equation.trusted)
    values = equation.indicator.values
    if len(values) < LEAST_VALUES + len(equation.terms):
        return False
    return bool(equation.regress(values)[1].std() > 1e-9 * np.abs(values).max())
