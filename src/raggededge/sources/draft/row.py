"""One row of a drafted catalog, while its cells are being chosen."""

import re
from dataclasses import dataclass

from raggededge.data.history import History
from raggededge.data.patterns import Pattern
from raggededge.data.words import says

DOUBT = "CHECK"


@dataclass
class Row:
    cells: dict[str, str]
    history: History
    levels: Pattern  # its latest vintage by month, quarter or year
    reasons: list[str]
    doubts: list[str]

    @property
    def why(self) -> str:
        return " ".join([*([f"{DOUBT}:"] if self.doubts else []), *self.doubts, *self.reasons])

    def says(self, kind: str, besides: str = "") -> bool:
        """Whether its names have a word of this kind, other than the word `besides`."""
        names = " ".join(self.cells.get(key, "") for key in ("series", "name", "group"))
        return says(kind, re.sub(besides, "", names, flags=re.IGNORECASE))
