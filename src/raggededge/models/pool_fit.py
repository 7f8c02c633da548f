"""A fitted pool: it asks every member, and mixes the answers of those that give one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.data.suspects import suspects, warn_of
from raggededge.errors import RaggedEdgeError, reason, warn
from raggededge.models.news import News, pooled
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted
from raggededge.models.storage import Stored

NAME = "pool"

Member = TypeVar("Member")
Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False, repr=False)
class PoolFit(Fitted):
    target: str
    whole_panel: Panel  # what a question without a panel is about
    fits: Mapping[str, Fitted]
    given_weights: Mapping[str, float]  # of failed members too
    failures: Mapping[str, str] = field(default_factory=dict)  # why a member has no fit
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by member

    def __repr__(self) -> str:
        members = ", ".join(f"{name} {weight:.2f}" for name, weight in self.weights.items())
        failed = f"; failed: {', '.join(self.failures)}" if self.failures else ""
        return f"PoolFit({self.target} as of {self.panel.as_of:%Y-%m-%d}: {members}{failed})"

    @property
    def panel(self) -> Panel:
        return self.whole_panel

    @property
    def weights(self) -> dict[str, float]:
        """Of the members that have a fit."""
        return shares(self.given_weights, self.fits)

    @property
    def used(self) -> list[str]:
        """The series that some member uses."""
        names = {name for fit in self.fits.values() for name in fit.used}
        return [name for name in self.panel.series if name in names]

    def covers(self, series: str) -> bool:
        return any(fit.covers(series) for fit in self.fits.values())

    def conform(self, panel: Panel | None) -> Panel:
        """Each member takes its series from the panel. A panel's fault is no member's failure."""
        if panel is None:
            return self.panel
        for fit in self.fits.values():
            fit.conform(panel)
        if panel is not self.panel:
            warn_of(suspects(panel, self.target, self.used))
        return panel

    def member_laws(self, panel: Panel, target: str, months: list[int]) -> dict[str, Predictive]:
        """Of the members that can predict this; the others are named in a warning."""
        return self._ask(target, lambda fit: fit.predictive(target, months, panel))

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        return mix(self.member_laws(panel, target, months), self.given_weights)

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        """The members' impacts and weights, averaged. `expected` is the pool's own forecast."""
        parts = self._ask(
            target, lambda fit: fit.explain(fit.conform(old), fit.conform(new), target, month)
        )
        weights = shares(self.given_weights, parts)
        impacts = pooled(parts, weights)
        outturns = impacts.index[(impacts["kind"] == "release") & (impacts["series"] == target)]
        if len(outturns):
            months = [periods.last_month(label) for label in impacts.loc[outturns, "period"]]
            if min(months) >= old.first_month:
                impacts.loc[outturns, "expected"] = self.predict(old, target, months).mean
        start, end = np.dot(list(weights.values()), [(p.old, p.new) for p in parts.values()])
        found = News(float(start), float(end), impacts)
        if failed := [name for name in self.fits if name not in parts]:
            # A member that can read only one of the panels counts for that one.
            start, end = (self._mean_of(target, month)(panel) for panel in (old, new))
            if abs(rest := (end - start) - (found.new - found.old)) > 1e-12:
                found = found.ending_at(found.new + rest, "failed member", ", ".join(failed))
            found = replace(found, old=start, new=end)
        return found

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        parts = self._ask(target, lambda fit: fit.decompose(fit.conform(panel), target, month))
        weights = shares(self.given_weights, parts)
        weighted = pd.concat([weights[name] * part for name, part in parts.items()])
        return weighted.groupby("series", sort=False).sum()

    def stored(self) -> Stored:
        header = {"kind": NAME, "target": self.target, "weights": self.given_weights}
        header |= {"failures": self.failures, "settings": self.settings}
        parts = {name: fit.stored() for name, fit in self.fits.items()}
        return Stored.of(self.panel, header, parts=parts)

    def _table(self, law: Predictive, index: pd.PeriodIndex) -> pd.DataFrame:
        return super()._table(law, index).assign(p_negative=law.below(0.0))

    def _ask(self, target: str, question: Callable[[Fitted], Answer]) -> dict[str, Answer]:
        able = {name: fit for name, fit in self.fits.items() if fit.covers(str(target))}
        answers, failures = attempt(able, question)
        announce(failures, survivors=answers)
        return answers


def mix(laws: Mapping[str, Predictive], weights: Mapping[str, float]) -> Predictive:
    """The members that gave a law share the weight of those that did not."""
    return Predictive.mix(list(laws.values()), np.array(list(shares(weights, laws).values())))


def shares(weights: Mapping[str, float], names: Iterable[str]) -> dict[str, float]:
    present = {name: weights[name] for name in names}
    if not (total := sum(present.values())):
        raise RaggedEdgeError("Every member with a weight above zero failed.")
    return {name: weight / total for name, weight in present.items()}


def attempt(
    members: Mapping[str, Member], work: Callable[[Member], Answer]
) -> tuple[dict[str, Answer], dict[str, str]]:
    """What each member gives, and the reasons of those that fail."""
    answers, failures = {}, {}
    for name, member in members.items():
        try:
            answers[name] = work(member)
        except MemoryError:
            raise  # The machine's fault, and results must not depend on the machine.
        except Exception as error:
            failures[name] = reason(error)
    return answers, failures


def announce(failures: Mapping[str, str], survivors: Mapping[str, object]) -> None:
    """Name each failed member: in a warning, or in an error if none is left."""
    if not survivors:
        names = {why: [n for n in failures if failures[n] == why] for why in failures.values()}
        reasons = " ".join(f"{', '.join(alike)}: {why}" for why, alike in names.items())
        raise RaggedEdgeError(f"Every member of the pool failed. {reasons}")
    for name, why in failures.items():
        warn(f"The member {name!r} failed, and the others share its weight. {why}")
