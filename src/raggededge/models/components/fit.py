"""A fitted components model: the joint law of the target and its parts, and exact news."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import horizons, news
from raggededge.models.components.estimation import identity
from raggededge.models.components.part import Part
from raggededge.models.components.system import Equations, Posterior, Window
from raggededge.models.news import Impact, News
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted
from raggededge.models.scaling import usual_size
from raggededge.models.storage import Stored, grouped
from raggededge.models.units import Conversion, Units

REMAINDER = "other"
WINDOW_MONTHS = 24  # before the first open period; earlier values say nothing more
VOLATILITY_MONTHS = 2.0  # the half-life of a month's errors in the width of the bands


class _Solved(NamedTuple):
    first: int  # the window's first month
    posterior: Posterior
    sums: Floats  # (parts, months, series, months back)


@dataclass(frozen=True, eq=False, repr=False)
class ComponentsFit(Fitted):
    target: str
    accounts: Mapping[str, Part]
    sample: Panel
    equations: Equations

    def __repr__(self) -> str:
        return f"Fit(components for {self.target}: {', '.join(self.accounts)})"

    @property
    def panel(self) -> Panel:
        return self.sample

    def covers(self, series: str) -> bool:
        return series == self.target or any(series == p.series for p in self.accounts.values())

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        solved = self._solve(panel, months)
        posterior, cells = solved.posterior, self._cells(solved, target, months)
        cov = _volatility(posterior) * posterior.covariance(cells)
        means = np.tensordot(cells, posterior.filled)
        return Predictive.joint(means[None], cov[None]).heavy_tailed()

    def parts(
        self,
        target: str,
        period: str | pd.Period | None = None,
        panel: Panel | None = None,
        *,
        units: Units | None = None,
    ) -> pd.DataFrame:
        """By part: its own `nowcast`, its `weight`, and its `contribution` with that one's `std`.

        The contributions add up to the target's nowcast. `other` is what the parts leave over.
        """
        panel = self._asked(target, panel)
        if target != self.target or units not in (None, "qoq", "annualised"):
            raise RaggedEdgeError(f"Parts add up to {self.target} as it is, qoq or annualised.")
        month = horizons.asked_months(panel, target, horizons.single(period))[0]
        solved = first, posterior, sums = self._solve(panel, [month])
        whole, column = self._cells(solved, target, [month]), month - first
        cells = np.zeros((len(sums), *posterior.filled.shape))
        cells[:, :, column - np.arange(sums.shape[3])] = sums[:, column]
        cells = np.concatenate([cells, whole - cells.sum(axis=0)])
        means = np.tensordot(cells, posterior.filled)
        variances = _volatility(posterior) * np.diag(posterior.covariance(cells))
        if units is not None:
            # Compounding is spread over the parts in proportion, and a skew goes to the remainder.
            nowcast = self.nowcast(target, self._index(target, [month]), panel=panel, units=units)
            total, wanted = means.sum(), nowcast["mean"].iloc[0]
            rate = self._in_units(panel, month, total, units)
            means, variances = means * rate, variances * rate**2
            means[-1] += wanted - means.sum()
        rows = [panel.row(part.series) for part in self.accounts.values()]
        table = {
            "series": [*(part.series for part in self.accounts.values()), ""],
            "nowcast": [*posterior.filled[rows, column], np.nan],
            "weight": [*sums[range(len(rows)), column, rows, 0], np.nan],
            "contribution": means,
            "std": np.sqrt(np.maximum(variances, 0)),
        }
        return pd.DataFrame(table, pd.Index([*self.accounts, REMAINDER], name="part"))

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        """Revisions, then releases, both at the new shares. The shares' own move has a row."""
        solved = first, later, _ = self._solve(new, [month], old.last_month)
        cells, after = self._cells(solved, target, [month])[0], later.values
        values = old.aligned(new.series, first, first + after.shape[1] - 1)
        start, earlier = self._mean_of(target, month)(old), Posterior(later.window, values.copy())
        figure = np.vdot(cells, earlier.filled)
        impacts, weights = [Impact("shares", impact=figure - start)], earlier.weights(cells)
        fresh, changed = news.released(values, after), news.revised(values, after)
        for row in np.flatnonzero(changed.any(axis=1)):
            moved = weights[row, changed[row]] @ (after - values)[row, changed[row]]
            values[row, changed[row]] = after[row, changed[row]]
            if np.isnan(moved):  # A withdrawn value changes the other values' weights.
                earlier = Posterior(later.window, values.copy())
                moved, weights = np.vdot(cells, earlier.filled) - figure, earlier.weights(cells)
            figure += moved
            impacts.append(Impact.revision(new.entries[row], moved))
        expected, weights = Posterior(later.window, values).filled, later.weights(cells)
        for column, row in np.argwhere(fresh.T):
            actual, guess, weight = (part[row, column] for part in (after, expected, weights))
            release = actual, guess, weight, weight * (actual - guess)
            impacts.append(Impact.release(new.entries[row], first + column, *release))
        kept = [row for row in impacts if row.kind == "release" or abs(row.impact) > 1e-12]
        return News.of(start, float(np.vdot(cells, later.filled)), kept)

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        solved = self._solve(panel, [month])
        posterior, cells = solved.posterior, self._cells(solved, target, [month])[0]
        gaps = posterior.values - self.equations.means[:, None]
        parts = np.nansum(posterior.weights(cells) * gaps, axis=1)
        return news.by_series(
            panel, np.append(np.vdot(cells, posterior.filled) - parts.sum(), parts)
        )

    def stored(self) -> Stored:
        parts = {name: part.settings() for name, part in self.accounts.items()}
        header = {"kind": "components", "target": self.target, "accounts": parts}
        return Stored.of(self.sample, header, grouped("equations", self.equations._asdict()))

    @classmethod
    def restore(cls, stored: Stored) -> "ComponentsFit":
        parts = {name: Part.from_settings(p) for name, p in stored.header["accounts"].items()}
        equations = Equations(**stored.group("equations"))
        return cls(stored.header["target"], parts, stored.panel, equations)

    def _solve(self, panel: Panel, months: list[int], through: int = 0) -> _Solved:
        last, depth = horizons.covering([panel], months)[1], self.equations.slopes.shape[2]
        first = min(*months, horizons.open_months(panel, self.target)[0]) - WINDOW_MONTHS - depth
        calendar = np.arange(first, max(last, through or last) + 1)
        # A panel without levels, as from frames, has the shares of the fitted one.
        panel = replace(panel, levels={**self.sample.levels, **panel.levels})
        sums = identity(panel, self.target, self.accounts.values(), calendar, depth)
        window = Window(self.equations, first, panel.row(self.target), sums.sum(axis=0))
        values = panel.aligned(panel.series, first, calendar[-1])
        return _Solved(first, Posterior(window, values), sums)

    def _cells(self, solved: _Solved, series: str, months: list[int]) -> Floats:
        cells = np.zeros((len(months), *solved.posterior.filled.shape))
        cells[range(len(months)), self.sample.row(series), np.array(months) - solved.first] = 1
        return cells

    def _in_units(self, panel: Panel, month: int, total: float, units: Units) -> float:
        """What one point of the transformed target is in these units, on the way to `total`."""
        conversion = Conversion.of(panel, self.target, [month], units)
        conversion, total = replace(conversion, free=[month]), total or 1e-6
        return float(conversion(np.full(len(conversion.hidden), total))[0] / total)


def _volatility(posterior: Posterior) -> float:
    """How far the newest months' errors exceed the usual, as a factor on variances."""
    window = posterior.window
    seen = window.explained & ~np.isnan(posterior.values) & (window.equations.spans == 1)[:, None]
    if not len(months := np.flatnonzero(seen.any(axis=0))):
        return 1.0
    sizes = usual_size(np.where(seen, window.errors(posterior.filled), np.nan).T[months])
    weights = seen.sum(axis=0)[months] * 0.5 ** ((months[-1] - months) / VOLATILITY_MONTHS)
    return max(float(np.average(sizes**2, weights=weights)), 1.0)
