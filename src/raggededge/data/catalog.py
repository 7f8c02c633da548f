"""The catalog: what each series is, when it is published, and how the models use it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

import numpy as np

from raggededge.data import periods
from raggededge.data.formula import inputs, parse
from raggededge.data.transforms import TRANSFORMS
from raggededge.errors import RaggedEdgeError, listing, unknown

REQUIRED = ("series", "frequency", "transform", "lag")
FREQUENCIES = ("D", "W", "M", "Q", "A")
AGGREGATIONS = ("flow", "stock", "average", "last", "yoy")
INPUT = "input"  # the set of series that serve formulas only


@dataclass(frozen=True)
class Entry:
    """One row of series.csv. Columns that only one part of the product reads stay in `extra`."""

    series: str
    frequency: str
    transform: str = "level"
    lag: str = "0"
    name: str = ""
    group: str = ""
    sets: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()
    aggregation: str = ""
    source: str = ""
    key: str = ""
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def label(self) -> str:
        return self.name or self.series

    @property
    def panel_frequency(self) -> str:
        """Daily and weekly series enter the monthly panel as months."""
        return self.frequency if self.frequency in periods.MONTHS_IN else "M"

    @property
    def measure(self) -> str:
        """The transform that its values in a panel have had, here or from their publisher."""
        return self.extra.get("given_as", "level") if self.transform == "level" else self.transform

    @property
    def accepted(self) -> list[str]:
        """The kinds of warning that its user has seen, and does not want again."""
        return self.extra.get("accept", "").lower().replace(",", " ").split()

    @property
    def formula(self) -> str:
        return self.extra.get("formula", "")

    @property
    def inputs(self) -> list[str]:
        """The series that its formula names."""
        return inputs(parse(self.formula)) if self.formula else []

    @property
    def is_input(self) -> bool:
        """Whether it serves formulas only, and stays out of panels."""
        return self.sets == (INPUT,)

    def published(self, ends: periods.Days) -> periods.Days:
        """When the lag says that periods with these last days become known."""
        if self.lag.endswith("d"):
            return ends + int(self.lag[:-1])
        return periods.month_end(periods.month_of(ends) + np.int64(self.lag))


def parse_catalog(rows: Iterable[Mapping[str, str]]) -> dict[str, Entry]:
    """Entries by series. Every fault is reported at once."""
    catalog: dict[str, Entry] = {}
    faults = []
    for row in rows:
        cells = {column.strip().lower(): text.strip() for column, text in row.items()}
        if missing := [column for column in REQUIRED if column not in cells]:
            raise RaggedEdgeError(
                f"series.csv lacks the column {listing(missing)}. It needs {listing(REQUIRED)}."
            )
        if not any(cells.values()):
            continue
        # A drafted catalog has an apostrophe before any cell that a spreadsheet would run.
        cells |= {key: re.sub(r"^'(?='*[=+@-])", "", cells[key]) for key in ("series", "lag")}
        series = cells["series"]
        try:
            if series in catalog:
                raise RaggedEdgeError("It is listed twice. Remove one row.")
            catalog[series] = _entry(cells)
        except RaggedEdgeError as error:
            faults.append(f"series.csv, series {series!r}: {error}")
    if faults or not catalog:
        raise RaggedEdgeError(
            "\n".join(faults) or "series.csv lists no series. Add a row for each."
        )
    derivation_order(catalog)
    return catalog


def derivation_order(catalog: Mapping[str, Entry]) -> list[Entry]:
    """The derived series, each after those that it uses. Faulty formulas are reported at once."""
    derived, faults = {name: entry for name, entry in catalog.items() if entry.formula}, []
    for name, entry in derived.items():
        try:
            _check_formula(entry, catalog)
        except RaggedEdgeError as error:
            faults.append(f"series.csv, series {name!r}: {error}")
    if faults:
        raise RaggedEdgeError("\n".join(faults))
    try:
        order = list(TopologicalSorter({s: e.inputs for s, e in derived.items()}).static_order())
    except CycleError as error:
        circle = " needs ".join(map(repr, reversed(error.args[1])))
        raise RaggedEdgeError(
            f"series.csv: the formulas form a circle: {circle}. Change one of them."
        ) from None
    return [derived[name] for name in order if name in derived]


def _check_formula(entry: Entry, catalog: Mapping[str, Entry]) -> None:
    if entry.source or entry.key:
        raise RaggedEdgeError("It has a formula, and a source or key too. Clear one or the other.")
    for name in entry.inputs:
        if name not in catalog:
            raise RaggedEdgeError(
                f"Every series in a formula needs a row. {unknown('series', name, catalog)}"
            )
    for name in inputs(parse(entry.formula), skipping="latest"):
        given = catalog[name].frequency
        if FREQUENCIES.index(given) > FREQUENCIES.index(entry.frequency):
            raise RaggedEdgeError(
                f"Its frequency is {entry.frequency}, and that of {name!r} is {given}. Set its "
                f"frequency to {given}, or carry the last value forward with latest({name})."
            )
        if (given, entry.frequency) == ("D", "W"):
            raise RaggedEdgeError(f"It is weekly, and {name!r} is daily. Set its frequency to M.")


def _names(cell: str) -> tuple[str, ...]:
    """Separated by spaces, commas or semicolons. A drafted block may be named prices,_costs."""
    return tuple(re.sub("[,;](?!_)", " ", cell).split())


def _entry(cells: dict[str, str]) -> Entry:
    def choice(column: str, value: str, choices: Iterable[str]) -> str:
        if value not in choices:
            raise unknown(column, value, choices)
        return value

    if not cells["series"]:
        raise RaggedEdgeError("A row has no series. Name it or remove the row.")
    written = cells.pop("lag").lower() or ("0" if cells.get("formula") else "")
    lag = re.fullmatch(r"(-?\d{1,4})(?:[.,]0+)? ?(d?)", written)
    if not lag:
        raise RaggedEdgeError("The lag must be whole months, such as 2, or days, such as 45d.")
    aggregation = cells.pop("aggregation", "").lower()
    frequency = choice("frequency", cells.pop("frequency").upper(), FREQUENCIES)
    measure = transform = choice("transform", cells.pop("transform").lower(), TRANSFORMS)
    if cells.get("given_as"):
        cells["given_as"] = choice("given_as", cells["given_as"].lower(), TRANSFORMS)
        measure = cells["given_as"] if transform == "level" else transform
    # Set here, not where the weights are, so that a stored fit keeps those it was estimated with.
    if not aggregation and measure.endswith("_yoy"):
        aggregation = "yoy"
    return Entry(
        series=cells.pop("series"),
        frequency=frequency,
        transform=transform,
        lag="".join(lag.groups()),
        name=cells.pop("name", ""),
        group=cells.pop("group", ""),
        sets=_names(cells.pop("sets", "")),
        blocks=_names(cells.pop("blocks", "")),
        aggregation=aggregation and choice("aggregation", aggregation, AGGREGATIONS),
        source=cells.pop("source", "").lower(),
        key=cells.pop("key", ""),
        extra={column: text for column, text in cells.items() if column and text},
    )
