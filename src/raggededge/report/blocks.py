"""The parts of a report, whatever format it is written in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from raggededge.report import style
from raggededge.report.words import apportion, number

HEADINGS = {
    "q05": "5th pct.",
    "q16": "16th pct.",
    "q50": "Median",
    "q84": "84th pct.",
    "q95": "95th pct.",
    "std": "Std. dev.",
    "total_std": "Total std. dev.",
    "rmsfe": "RMSFE",
    "relative_rmsfe": "Relative RMSFE",
    "crps": "CRPS",
    "mse": "MSE",
    "coverage_68": "In 68% band",
    "coverage_90": "In 90% band",
    "dm_p_value": "DM p-value",
    "p_value": "p-value",
    "r_squared": "R²",
    "n": "Forecasts",
    "mae": "MAE",
    "rmse": "RMSE",
    "adjusted": "With judgement",
    "carry_over": "Carry-over",
    "p_negative": "Probability of a fall",
    "ours_rmsfe": "Pool's RMSFE",
    "ours_p_value": "DM p-value",
    "age_days": "Age in days",
    "as_of": "Data of",
}


@dataclass(frozen=True)
class Table:
    title: str  # also its sheet's name: at most 31 characters
    stage: str
    frame: pd.DataFrame
    note: str = ""
    digits: int = 2
    limit: int = 30  # rows on the page; the workbook has them all
    heat: bool = False
    units: Mapping[str, str] = field(default_factory=dict)  # by column
    sums: tuple[str, float] | None = None  # a column, and what its printed figures add up to

    @cached_property
    def shown(self) -> pd.DataFrame:
        """Readers get a series' name; its code stays in the workbook."""
        codes = ["series"] if "name" in self.frame else []
        rows = self.frame.head(self.limit).drop(columns=codes, errors="ignore")
        if self.sums is None:
            return rows
        column, total = self.sums
        if len(others := self.frame[column].iloc[self.limit :]):
            last = dict.fromkeys(rows.select_dtypes(exclude="number"), "")
            last |= {rows.columns[0]: f"{len(others)} others", column: others.sum()}
            rows = pd.concat([rows, pd.DataFrame([last])], ignore_index=True)
        parts = rows[column].dropna()
        return rows.assign(**{column: pd.Series(apportion(parts, total, self.digits), parts.index)})

    @property
    def headings(self) -> list[str]:
        plain = {c: HEADINGS.get(c, c[:1].upper() + c[1:].replace("_", " ")) for c in self.shown}
        return [
            f"{text} ({self.units[c]})" if c in self.units else text for c, text in plain.items()
        ]

    @property
    def numeric(self) -> list[bool]:
        return [kind.kind in "fi" for kind in self.shown.dtypes]

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        return list(self.shown.itertuples(index=False, name=None))

    def text(self, cell: object) -> str:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        return number(cell, self.digits) if isinstance(cell, float) else str(cell)


@dataclass(frozen=True)
class Chart:
    title: str
    stage: str
    note: str
    svg: str


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Table | Chart]
    otherwise: str = ""  # what to say when there are no blocks
    links: Mapping[str, str] = field(default_factory=dict)  # addresses by text

    @property
    def charts(self) -> list[Chart]:
        return [block for block in self.blocks if isinstance(block, Chart)]

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table) and len(block.frame)]


def chart(title: str, stage: str, note: str, draw: Callable[..., None], *data: object) -> Chart:
    """Narrow enough to read on a phone; a wider page sets two side by side."""
    with style.figure(4.6, 2.9) as drawn:
        draw(drawn.subplots(), *data)
        text = style.svg(drawn)
    return Chart(title, stage, note, text[text.index("<svg") :])
