"""The parts of a report, whatever format it is written in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from raggededge.report import style
from raggededge.report.headline import number

HEADINGS = {
    "q05": "5%",
    "q16": "16%",
    "q50": "Median",
    "q84": "84%",
    "q95": "95%",
    "std": "Std. dev.",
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

    @property
    def shown(self) -> pd.DataFrame:
        """Readers get a series' name; its code stays in the workbook."""
        codes = ["series"] if "name" in self.frame else []
        return self.frame.head(self.limit).drop(columns=codes, errors="ignore")

    @property
    def headings(self) -> list[str]:
        return [HEADINGS.get(c, c[:1].upper() + c[1:].replace("_", " ")) for c in self.shown]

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
