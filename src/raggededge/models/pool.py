"""The headline model: a mixture of its members' whole densities."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from raggededge.data.panel import Panel, checked_panel
from raggededge.data.suspects import suspects, warn_of
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models import defaults, families
from raggededge.models.pool_fit import NAME, PoolFit, announce, attempt, shares
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Model
from raggededge.models.storage import Stored
from raggededge.models.units import Units
from raggededge.settings import NonNegative, checked

__all__ = ["NAME", "Pool", "PoolFit", "announce", "attempt", "shares"]


@dataclass(frozen=True)
class Pool(Model):
    """A weighted mixture of models; without arguments, the default model.

    `members` is a list, or a mapping by name. A member is a `DFM`, the name of a kind such as
    "bridge", settings as under `models` in params.yaml, or a function or class of one's own.
    `weights` are numbers by name; by default they are equal.
    """

    kind: ClassVar[str] = NAME

    members: Any = None
    weights: Any = None

    def __post_init__(self) -> None:
        given = defaults.MEMBERS if self.members is None else self.members
        if not isinstance(given, Mapping | list | tuple) or not given:
            raise RaggedEdgeError("A pool's members are a list or a mapping of at least one model.")
        members = {}
        for name, member in (given if isinstance(given, Mapping) else _named(given)).items():
            try:
                members[str(name)] = families.as_model(member)
            except RaggedEdgeError as error:
                raise RaggedEdgeError(f"The member {name!r}: {error}") from None
        object.__setattr__(self, "members", members)
        object.__setattr__(self, "weights", _checked_weights(self.weights, list(members)))

    def fit(self, panel: Panel, target: str = "gdp") -> PoolFit:
        """Fit every member. One that fails is named, and the others share its weight.

        A warning names each value in use that looks like a typing error.
        """
        fit = self.fit_as_given(panel, target)
        warn_of(suspects(panel, fit.target, fit.used))
        return fit

    def forecast(
        self, panel: Panel, target: str, months: list[int], units: Units | None = None
    ) -> Predictive:
        """A backtest passes through real collapses, which are no cause for a warning."""
        return self.fit_as_given(panel, target).predictive(target, months, units=units)

    def fit_as_given(self, panel: Panel, target: str) -> PoolFit:
        """Each member chooses for itself how to model growth on the year."""
        target = checked_panel(panel).entry(target).series
        fits, failures = attempt(self.members, lambda member: member.fit(panel, target))
        announce(failures, survivors=fits)
        settings = {name: member.settings() for name, member in self.members.items()}
        return PoolFit(target, panel, fits, self.weights, failures, settings)

    def settings(self) -> dict[str, Any]:
        members = {name: member.settings() for name, member in self.members.items()}
        return {"kind": self.kind, "members": members, "weights": self.weights}

    @classmethod
    def restore(cls, stored: Stored) -> PoolFit:
        fits = {name: families.restore(part) for name, part in stored.parts.items()}
        about = (stored.header[key] for key in ("weights", "failures", "settings"))
        return PoolFit(stored.header["target"], stored.panel, fits, *about)


def _named(members: Iterable[Any]) -> dict[str, Any]:
    """By kind or by the function's name, with a number where that comes twice."""
    named, counts = {}, Counter[str]()
    for member in members:
        name = member if isinstance(member, str) else getattr(member, "__name__", "")
        if not name:
            model = families.as_model(member)
            name = type(member).__name__.lower() if model.kind == "custom" else model.kind
        counts[name] += 1
        named[name if counts[name] == 1 else f"{name}-{counts[name]}"] = member
    return named


def _checked_weights(weights: Any, names: list[str]) -> dict[str, float]:
    if weights is None or (isinstance(weights, str) and weights == "equal"):
        weights = [1.0] * len(names)
    if isinstance(weights, pd.Series):
        weights = weights.to_dict()
    if isinstance(weights, list | tuple | np.ndarray) and len(weights) == len(names):
        weights = dict(zip(names, weights, strict=True))
    if not isinstance(weights, Mapping):
        raise RaggedEdgeError(
            f"A pool's weights are one number for each member, not {weights!r}. "
            "Weights from past errors need a project, whose pipeline runs the backtest."
        )
    for name in weights:
        if name not in names:
            raise unknown("member in the weights", name, names)
    given = {n: checked(f"The weight of {n}", weights.get(n), NonNegative) for n in names}
    if not any(given.values()):
        raise RaggedEdgeError("A pool needs a weight above zero.")
    return shares(given, names)
