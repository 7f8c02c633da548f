"""One part of the target, and the weight with which it enters."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Levels, Panel
from raggededge.errors import RaggedEdgeError, listing
from raggededge.settings import Flag, Number, Settings, whole

# Growth on the period before, and whether it is at an annual rate.
GROWTH = {"dlog": False, "pct": False, "dlog_annual": True, "pct_annual": True}
Sign = Annotated[int, whole(-1, 1)]
LARGEST_SHARE = 4  # Trade can exceed GDP, and an annual rate multiplies by four.


@dataclass(frozen=True)
class Part(Settings):
    """`share` is a number, or a series in percent of the target; by default the levels give it.

    With `change`, it is the series' change that adds to growth, as with inventory investment.
    """

    series: str
    indicators: tuple[str, ...] = ()  # `name`, or `name:1` for the period before
    share: Number | str | None = None
    sign: Sign = 1
    change: Flag = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.sign:
            raise RaggedEdgeError("The sign is 1, or -1 for a part that is taken off.")
        if isinstance(self.share, float) and abs(self.share) > LARGEST_SHARE:
            raise RaggedEdgeError(
                f"A share is a fraction of the target. For {self.share:g}%, "
                f"write {self.share / 100:g}."
            )

    def check(self, panel: Panel, target: str) -> None:
        """Refuse what cannot be added up to the target's growth."""
        entry, whole = panel.entry(self.series), panel.entry(target)
        if self.series == target or entry.panel_frequency != whole.panel_frequency:
            raise RaggedEdgeError(f"Its series must be another with the frequency of {target}.")
        if self.change and entry.transform != "level":
            raise RaggedEdgeError(f"With `change`, give {self.series} the transform level.")
        if isinstance(self.share, str):
            panel.row(self.share)
        elif self.share is None:
            if whole.transform not in GROWTH:
                raise RaggedEdgeError(
                    f"Give it a `share`, or give {target} one of the transforms {listing(GROWTH)}."
                )
            if not (self.change or entry.transform in (*GROWTH, "diff")):
                raise RaggedEdgeError(
                    f"The transform {entry.transform} of {self.series} is no change on the period "
                    "before. Use dlog or diff, or set `change` or `share`."
                )

    def weights(self, panel: Panel, target: str, months: np.ndarray) -> Floats:
        """On its transformed value in the periods that close in `months`, from the ones before."""
        if not isinstance(self.share, str | None):
            return np.full(len(months), self.sign * self.share)
        entry = panel.entry(self.series)
        rate = _rate(panel.entry(target)) / _rate(entry)
        if self.share is not None:
            known = _levels(panel, self.share)
            shares = Levels(known.months, known.values / 100)
        elif entry.transform in GROWTH:
            shares = _ratio(_levels(panel, self.series), _levels(panel, target))
        else:
            # A fit reads changes in its sample's base year, and the target's levels in the panel's.
            whole, scale = _levels(panel, target), panel.rescaled.get(self.series, 1.0)
            shares = Levels(whole.months, 100 * scale / whole.values)
        before = np.maximum(shares.months.searchsorted(months) - 1, 0)
        return self.sign * rate * shares.values[before]


def _rate(entry: Entry) -> float:
    return 12 / periods.MONTHS_IN[entry.panel_frequency] if GROWTH.get(entry.transform) else 1.0


def _levels(panel: Panel, series: str) -> Levels:
    if series not in panel.levels:
        raise RaggedEdgeError(
            f"The panel holds no levels of {series}, from which shares are taken. "
            "Load it from a dataset folder, or give each part's `share` as a number."
        )
    return panel.levels[series]


def _ratio(part: Levels, whole: Levels) -> Levels:
    months, here, there = np.intersect1d(part.months, whole.months, return_indices=True)
    if not len(months):
        raise RaggedEdgeError("A part has no period in common with the target.")
    return Levels(months, part.values[here] / whole.values[there])
