"""The settings of a components model, and their checks against a panel."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, listing, unknown, warn
from raggededge.models.components.estimation import estimate
from raggededge.models.components.fit import REMAINDER, ComponentsFit
from raggededge.models.components.part import Part
from raggededge.models.protocol import Model
from raggededge.models.regression.filling import Term
from raggededge.models.storage import Stored


@dataclass(frozen=True)
class Components(Model):
    """`parts` holds each part's settings by its name.

    `context` are series that only help to fill the indicators' missing months. `early` maps an
    advance figure to the indicator that it anticipates. Either may be absent from the panel.
    """

    kind: ClassVar[str] = "components"

    parts: Any
    context: tuple[str, ...] = ()
    early: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.parts, Mapping) or not self.parts:
            raise RaggedEdgeError("Give `parts` by name, as in {spending: {series: pce}}.")
        parts = {str(name): _part(str(name), given) for name, given in self.parts.items()}
        object.__setattr__(self, "parts", parts)
        series = [part.series for part in parts.values()]
        if twice := {name for name in series if series.count(name) > 1}:
            raise RaggedEdgeError(f"The series {listing(twice)} is in two parts. Remove one.")
        if mixed := set(self.early) & {*series, *self.early.values(), *self._indicators()}:
            raise RaggedEdgeError(f"{listing(mixed)} is an early figure, and can be nothing else.")

    def settings(self) -> dict[str, Any]:
        parts = {name: part.settings() for name, part in self.parts.items()}
        return super().settings() | {"parts": parts}

    def fit_as_given(self, panel: Panel, target: str) -> ComponentsFit:
        accounts = [panel.entry(target).series, *(part.series for part in self.parts.values())]
        for name, part in self.parts.items():
            try:
                part.check(panel, target)
                _check_indicators(panel, part, accounts)
            except RaggedEdgeError as error:
                raise RaggedEdgeError(f"The part {name!r}: {error}") from None
        for name in (name for name in self._indicators() if name not in panel.series):
            fault = unknown("series", name, panel.series)
            warn(f"An indicator is not in the panel, and sits out. {fault}")
        early = {a: b for a, b in self.early.items() if {a, b} <= set(panel.series)}
        for reading, series in early.items():
            if panel.entry(reading).panel_frequency != panel.entry(series).panel_frequency:
                raise RaggedEdgeError(
                    f"The early figure {reading} needs the frequency of {series}."
                )
        shares = [part.share for part in self.parts.values() if isinstance(part.share, str)]
        names = [*accounts, *self._indicators(), *self.context, *early.values(), *early, *shares]
        sample = panel.select(n for n in dict.fromkeys(names) if n in panel.series).trimmed()
        sample = replace(sample, levels={s: v for s, v in panel.levels.items() if s in names})
        return ComponentsFit(
            target, self.parts, sample, estimate(sample, target, self.parts, early)
        )

    @classmethod
    def restore(cls, stored: Stored) -> ComponentsFit:
        return ComponentsFit.restore(stored)

    def _indicators(self) -> list[str]:
        texts = (text for part in self.parts.values() for text in part.indicators)
        return list(dict.fromkeys(Term.parse(text).series for text in texts))


def _part(name: str, given: Any) -> Part:
    try:
        if name == REMAINDER:
            raise RaggedEdgeError("That name is kept for what the parts leave over. Use another.")
        if isinstance(given, Part):
            return given
        if not isinstance(given, Mapping):
            raise RaggedEdgeError("Write it as {series: pce, indicators: [retail]}.")
        return Part.from_settings({"series": name, **given})
    except RaggedEdgeError as error:
        raise RaggedEdgeError(f"The part {name!r}: {error}") from None


def _check_indicators(panel: Panel, part: Part, accounts: list[str]) -> None:
    allowed = ("M", panel.entry(part.series).panel_frequency)
    for series, back in map(Term.parse, part.indicators):
        if series in accounts and not back:
            raise RaggedEdgeError(f"{series} comes out with the target. Write {series}:1.")
        if back > 8:
            raise RaggedEdgeError(f"{series}:{back} reaches back further than the limit of 8.")
        if series in panel.series and panel.entry(series).panel_frequency not in allowed:
            raise RaggedEdgeError(f"The indicator {series} must be monthly, or as frequent as it.")
