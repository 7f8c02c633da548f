"""The mixed-frequency Bayesian VAR as a model: which series it uses, and its fit."""

from dataclasses import asdict, dataclass, replace
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd

from raggededge.core.compiled import one_blas_thread
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import selection
from raggededge.models.bvar import var
from raggededge.models.factor import news, prediction
from raggededge.models.factor.dfm import DFM
from raggededge.models.factor.problem import Problem
from raggededge.models.factor.restrictions import GLOBAL
from raggededge.models.news import News
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted, Model
from raggededge.models.scaling import Scaling
from raggededge.models.screening import candidates
from raggededge.models.storage import Stored, grouped
from raggededge.settings import Count, Positive, whole

MOST_COEFFICIENTS = 160  # in one equation
LEAST_MONTHS = 120  # before the end of any series, that the sample keeps whatever starts late

# The panel is checked and standardised as for a robust factor model; no factor is estimated.
_PREPARATION = DFM({GLOBAL: 1}, robust=True)


@dataclass(frozen=True)
class BVAR(Model):
    """A monthly VAR with a Minnesota prior, in which slower series are sums of unseen months."""

    kind: ClassVar[str] = "bvar"

    lags: Annotated[int, whole(1, 13)] = 3
    tightness: Positive | None = None  # by default, the marginal likelihood chooses
    series_set: str | None = None
    select: selection.Rule | None = "lars"  # among the monthly series, within each vintage
    select_count: Count = 10

    def narrow(self, panel: Panel, target: str) -> Panel:
        """The series that it uses. The target is always one."""
        panel = candidates(panel, target, self.series_set)
        if self.select is None:
            return panel
        if any(entry.panel_frequency == "M" for entry in panel.entries):
            return selection.best_monthly(panel, target, self.select, self.select_count)
        return panel.select(selection.select(panel, target, self.select, self.select_count))

    def fit_as_given(self, panel: Panel, target: str) -> "BVARFit":
        panel = self.narrow(panel, target).trimmed()
        if len(panel.series) * self.lags > MOST_COEFFICIENTS:
            raise RaggedEdgeError(
                f"A VAR of {len(panel.series)} series and {self.lags} lags is too large: series × "
                f"lags may be at most {MOST_COEFFICIENTS}. Select fewer series, or lower lags."
            )
        # To a VAR, a survey of expectations is a series like any other.
        entries = tuple(replace(entry, extra={}) for entry in panel.entries)
        panel = replace(panel, entries=entries)
        problem = _PREPARATION.prepare(_common_sample(panel))
        if target not in problem.panel.series:
            raise RaggedEdgeError(
                f"The target {target!r} has too few values for a VAR. Start the sample earlier."
            )
        with one_blas_thread():
            found = var.estimate(problem, self.lags, self.tightness)
        return BVARFit(replace(problem, panel=panel.select(problem.panel.series)), *found)

    @classmethod
    def restore(cls, stored: Stored) -> "BVARFit":
        panel, scaling = stored.panel, Scaling(**stored.group("scaling"))
        problem = Problem(_PREPARATION, panel, scaling, _PREPARATION.restrictions(panel))
        law = var.VAR(**stored.group("var"))
        return BVARFit(problem, law, stored.header["tightness"], stored.header["history"])


@dataclass(frozen=True, eq=False, repr=False)
class BVARFit(Fitted):
    problem: Problem
    law: var.VAR
    tightness: float
    history: list[float]  # the bound on the log marginal likelihood, up to a constant

    def __repr__(self) -> str:
        count, width = self.law.transition.shape
        return f"Fit(bvar, {count} series, {width // count} lags, tightness {self.tightness:.3g})"

    @property
    def panel(self) -> Panel:
        return self.problem.panel

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        means, covariances = prediction.predict(self.problem, [self.law], panel, target, months)
        return Predictive.joint(means, covariances).heavy_tailed()

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        return news.explain(self.problem, [self.law], old, new, target, month)

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        return news.contributions(self.problem, [self.law], panel, target, month)

    def stored(self) -> Stored:
        header = {"kind": BVAR.kind, "tightness": self.tightness, "history": self.history}
        arrays = grouped("var", self.law.arrays())
        arrays |= grouped("scaling", asdict(self.problem.scaling))
        return Stored.of(self.panel, header, arrays)


def _common_sample(panel: Panel) -> Panel:
    """From where half of the series have begun. Mostly unseen years would only favour the prior."""
    seen = ~np.isnan(panel.matrix)
    begun = int(np.sort(seen.argmax(axis=1))[len(seen) // 2])
    ends = seen.shape[1] - seen[:, ::-1].argmax(axis=1)
    start = max(min(begun, int(ends.min()) - LEAST_MONTHS), 0)
    return replace(panel, matrix=panel.matrix[:, start:], first_month=panel.first_month + start)
