"""What a user can say about a file where the file itself does not."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field

from raggededge.data.catalog import FREQUENCIES
from raggededge.errors import RaggedEdgeError, unknown

DATE_ORDERS = ("dmy", "mdy")
DECIMALS = {".": ".", ",": ",", "point": ".", "comma": ","}


@dataclass(frozen=True)
class Options:
    """An empty option is left to the file. `frequencies` go by series name, as in a catalog."""

    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    sheet: str = ""
    series: str = ""
    frequency: str = ""
    frequencies: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for option, value, choices in (
            ("date_order", self.date_order.lower(), DATE_ORDERS),
            ("decimal", self.decimal.lower(), DECIMALS),
            ("frequency", self.frequency.upper(), FREQUENCIES),
        ):
            if value and value not in choices:
                raise unknown(option, value, choices)
            object.__setattr__(self, option, DECIMALS.get(value, value))
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise RaggedEdgeError(
                f"Unknown encoding {self.encoding!r}. Give one such as utf-8 or cp1250."
            ) from None

    def frequency_of(self, series: str) -> str:
        known = self.frequencies
        return known.get(series) or known.get(series.casefold()) or self.frequency


def how_to_set(option: str, choices: str) -> str:
    """The sentence that ends a message about an ambiguity."""
    flag = option.replace("_", "-")
    return f"Set {option} (the flag --{flag}, or that column in series.csv) to {choices}."
