"""What a series' values show of how it was made. The checks and the drafted catalog both ask."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.data import periods
from raggededge.data.transforms import lagged

SEASONAL_YEARS = 4, 15  # the fewest that can show seasons, and the most that still matter
SEASONAL_SHARE = 0.3  # of the variance of ranks
# Kruskal and Wallis' statistic at a chance of 1 in 100,000, by periods a year.
SEASONAL_CRITICAL = {4: 25.9, 12: 43.2}


@dataclass(frozen=True)
class Pattern:
    """Values by closing month, `span` months apart where none is missing."""

    months: Ints
    values: Floats
    span: int

    @cached_property
    def grid(self) -> Floats:
        grid = np.full((self.months[-1] - self.months[0]) // self.span + 1, np.nan)
        grid[(self.months - self.months[0]) // self.span] = self.values
        return grid

    @cached_property
    def calendar(self) -> Ints:
        return self.months[0] + self.span * np.arange(len(self.grid))

    @cached_property
    def changes(self) -> Floats:
        return self.grid - lagged(self.grid, 1)

    @cached_property
    def persistence(self) -> float:
        """The autocorrelation of ranks, which a crisis does not sway."""
        return _autocorrelation(_ranks(self.grid), 1)

    @cached_property
    def drift(self) -> float:
        """The mean change, in standard errors, with outliers winsorised."""
        changes = _winsorised(self.changes[~np.isnan(self.changes)])
        if len(changes) < 4 or not changes.any():
            return 0.0
        return float(changes.mean() * np.sqrt(len(changes)) / max(changes.std(), 1e-300))

    @property
    def trending(self) -> bool:
        """Whether it goes one way, and hardly ever returns."""
        if len(self.values) < 12 or self.persistence < 0.95 ** min(self.span, 3):
            return False
        with_time = abs(_correlation(_ranks(self.values), self.months))
        long = len(self.values) * self.span >= 180
        return with_time > 0.8 and (abs(self.drift) > 4 or (long and self.persistence > 0.97))

    @property
    def wandering(self) -> bool:
        """Whether it moves by small steps far above zero, and is slow to return."""
        if len(self.values) * self.span < 36 or self.values.min() < 20:
            return False
        # Monthly surveys move about 50 or 100, and are nearly as persistent as an index.
        like_survey = self.span == 1 and self.values.max() < 200
        return self.persistence > (0.97 if like_survey else 0.85)

    @property
    def memoryless(self) -> bool:
        """Whether a value says little of the next, as with growth rates."""
        enough = len(self.values) >= 40 and np.ptp(self.values) > 0
        return bool(enough and abs(self.persistence) < 0.4 and not self.seasonal)

    @cached_property
    def seasonal(self) -> bool:
        """Whether the time of year explains much of it, by Kruskal and Wallis' test."""
        year = 12 // self.span
        values = self.changes if self.persistence > 0.5 else self.grid
        values = values[-year * SEASONAL_YEARS[1] :]
        filled = ~np.isnan(values)
        if year == 1 or filled.sum() < year * SEASONAL_YEARS[0] or not np.ptp(values[filled]):
            return False
        ranks, seasons = _ranks(values[filled]), np.flatnonzero(filled) % year
        ranks -= ranks.mean()
        between = np.bincount(seasons, ranks) ** 2 / np.bincount(seasons).clip(1)
        share = between.sum() / (ranks @ ranks)
        # A few years of quarters cannot reach the critical value, however plain their seasons.
        significant = share * (len(ranks) - 1) > SEASONAL_CRITICAL[year] or share > 0.7
        return bool(share > SEASONAL_SHARE and significant)

    @property
    def year_on_year(self) -> bool:
        """Each move of such a rate is taken back a year later, when it drops out."""
        year, count = 12 // self.span, np.isfinite(self.changes).sum()
        if year == 1 or count < 5 * year or self.trending:
            return False
        if self.persistence < (0.75 if self.span == 1 else 0.5):
            return False
        if self.values.min() > 15:  # Seasonal adjustment leaves such an echo in levels too.
            return False
        changes = _winsorised(self.changes)
        # Its moves add up within the year, where those of noise about a slow mean do not.
        half_years = _winsorised(self.grid - lagged(self.grid, year // 2))
        if not np.nansum(half_years**2) > 1.4 * np.nansum(changes**2):
            return False
        first, before, echo, after = (
            _autocorrelation(changes, lag) for lag in (1, year - 1, year, year + 1)
        )
        # Quarters are few, so a weaker echo counts in a smooth series if it stands alone.
        smooth = year == 4 and self.persistence > 0.6 and first > -0.15
        if smooth and echo < min(-2 / np.sqrt(count), (before + after) / 2 - 0.2):
            return True
        return bool(echo < -max(0.3, 3.5 / np.sqrt(count)))

    @property
    def sum_start(self) -> int | None:
        """The month of the year, from 0, at which a sum over the year to date starts again."""
        filled = self.values != 0
        months, values = self.months[filled], np.abs(self.values[filled])
        if self.span == 12 or len(values) * self.span < 15 or len(values) < 7:
            return None
        falls = values[1:] < 0.45 * values[:-1]
        starts = (months[:-1][falls] + 1) % 12
        if not len(starts):
            return None
        start = int(np.bincount(starts).argmax())
        new_year = np.diff((months - start) // 12) > 0
        rises = values[1:] > 1.02 * values[:-1]
        if new_year.all() or falls[new_year].mean() < 0.9 or rises[~new_year].mean() < 0.95:
            return None
        # Seasons can rise through the year too, but a sum is in proportion to the time elapsed.
        elapsed = (months - start) % 12 + 1
        proportional = _correlation(np.diff(np.log(values)), np.diff(np.log(elapsed))) > 0.95
        return start if proportional else None

    @property
    def merged(self) -> str:
        """The cell of the column `merged`, if one month is empty year after year."""
        if self.span != 1 or len(self.grid) < 30:
            return ""
        grid, calendar = self.grid[-60:], self.calendar[-60:] % 12
        blank = np.isnan(grid) | ((grid == 0) & (np.nanmin(grid) >= 0))
        empty = [month for month in range(12) if blank[calendar == month].all()]
        if len(empty) != 1 or blank[calendar != empty[0]].mean() > 0.1:
            return ""
        last = (empty[0] + 1) % 12
        ratios = (grid[:-1] / np.where(blank[1:], np.nan, grid[1:]))[calendar[:-1] == last]
        summed = self.sum_start is not None or (
            np.nanmin(grid) >= 0 and np.mean(ratios > 1.4) > 0.7
        )
        names = "-".join(periods.MONTH_NAMES[month][:3] for month in (empty[0], last))
        return names if summed else f"{names} average"

    @property
    def relative(self) -> bool:
        """Whether it is a quarterly index with the quarter or the year before as 100."""
        if self.span != 3 or len(self.values) < 32 or self.values.min() < 70 or self.trending:
            return False
        growth = Pattern(self.months, self.values - 100, self.span)
        return 0 < float(np.median(growth.values)) < 12 and (
            self.persistence < 0.7 or growth.year_on_year
        )


def _ranks(values: Floats) -> Floats:
    """Ties share their mean rank, and missing values stay missing."""
    ordered = np.sort(values)
    ranks = (ordered.searchsorted(values) + ordered.searchsorted(values, "right")) / 2
    return np.where(np.isnan(values), np.nan, ranks)


def _winsorised(values: Floats) -> Floats:
    ordered = np.sort(values[~np.isnan(values)])
    cut = len(ordered) // 40
    return values.clip(ordered[cut], ordered[-1 - cut]) if len(ordered) else values


def _autocorrelation(grid: Floats, lag: int) -> float:
    before = lagged(grid, lag)
    both = ~np.isnan(grid + before)
    return _correlation(grid[both], before[both])


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    if len(one) < 3 or not (np.ptp(one) and np.ptp(other)):
        return 0.0
    one, other = (x / np.abs(x).max() for x in (one - one.mean(), other - other.mean()))
    return float(one @ other / np.sqrt((one @ one) * (other @ other)))
