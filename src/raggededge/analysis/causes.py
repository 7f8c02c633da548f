"""Why one run's nowcast differs from another's: news, the user's edits, and new estimates."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from raggededge.analysis.edits import RENAMED, RESCALED, Edit, translate
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.models.factor.fit import Fit
from raggededge.models.news import Impact, News
from raggededge.models.pool_fit import PoolFit, attempt, shares
from raggededge.models.units import Units

EDITS = "edits"  # the group of the user's edits, and the kind of several that acted together
NEGLIGIBLE = 1e-10
STORED_DIGITS = 1e-5  # the first release recorded six digits

REESTIMATION = Edit("re-estimation", "re-estimation")
WEIGHTS = Edit("weights changed", "the change in the members' weights")
SOFTWARE = Edit("software changed", "the change of software since then")
FAILED, RETURNED = "failed member", "member returned"
NOT_BY_USER = (REESTIMATION.kind, WEIGHTS.kind, SOFTWARE.kind, FAILED, RETURNED)


def explain(
    earlier: PoolFit, later: PoolFit, period: str, published: float, units: Units | None = None
) -> News:
    """From the figure `published` with one pool to the other's, each on its own panel.

    News is taken first, at the earlier estimates. What each member's new fit then adds goes to
    the edits that concern this member, or without any, to re-estimation. An edit that concerns no
    member gets a row with an impact of zero.
    """
    month, old = periods.last_month(period), earlier.panel
    new, edits = translate(old, later.panel)
    starts, middles = (_means(earlier, panel, month, units) for panel in (old, new))
    ends = _means(later, later.panel, month, units)
    weights = earlier.weights
    able = {name: earlier.fits[name] for name in starts if name in middles}
    share, news = sum(weights[name] for name in able), News.of(0, 0, [])
    if share:
        news = replace(earlier, fits=able).news(old, new, later.target, period, units=units)
    impacts = news.impacts.copy()
    impacts[["weight", "impact"]] *= share

    effects: dict[tuple[Edit, ...], float] = defaultdict(float)
    if len(able) == len(weights):
        if abs(news.old - published) > STORED_DIGITS * max(abs(published), 1):
            effects[SOFTWARE,] = news.old - published
        else:
            published = news.old
    twins = _twins(earlier, later, ends)
    shifts = _membership(earlier, later, twins, ends)
    for name, twin in twins.items():
        causes = _concerning(earlier, later, name, twin, edits, has_news=len(impacts) > 0)
        if name in able:
            effects[causes] += weights[name] * (ends[twin] - middles[name])
        else:
            shifts += causes
        if name != twin:
            edits.append(Edit("member renamed", f"the renaming of the model {name} to {twin}"))
    end = sum(weight * ends[name] for name, weight in shares(later.given_weights, ends).items())
    rest = end - published - impacts["impact"].sum() - sum(effects.values())
    effects[tuple(dict.fromkeys(shifts)) or (REESTIMATION,)] += rest

    named = {edit for causes in effects for edit in causes}
    effects |= {(edit,): 0.0 for edit in edits if edit not in named}
    rows = [_row(causes, size) for causes, size in _merged(effects).items()]
    rows = [row for row in rows if row.group == EDITS or abs(row.impact) > NEGLIGIBLE]
    tables = [table for table in (impacts, News.of(0, 0, rows).impacts) if len(table)]
    return News(published, end, pd.concat(tables or [impacts], ignore_index=True))


def comparable(earlier: Panel, later: Panel, target: str, units: Units | None = None) -> bool:
    """Whether the target's figures are in the same units in both."""
    old, new = (panel.select([target]) for panel in (earlier, later))
    before, after = old.entries[0], new.entries[0]
    if (before.transform, before.panel_frequency) != (after.transform, after.panel_frequency):
        return False
    rescaled = any(edit.kind == RESCALED for edit in translate(old, new)[1])
    return not rescaled or (units != "level" and after.transform.startswith(("dlog", "pct")))


def _means(pool: PoolFit, panel: Panel, month: int, units: Units | None) -> dict[str, float]:
    """Of the members that can answer. A user's code that was edited since cannot."""
    laws = attempt(pool.fits, lambda fit: fit.predictive(pool.target, [month], panel, units))[0]
    return {name: float(law.mean[0]) for name, law in laws.items()}


def _twins(earlier: PoolFit, later: PoolFit, present: Mapping[str, float]) -> dict[str, str]:
    """The later name of each member that both pools have."""
    twins = {name: name for name in earlier.fits if name in present}
    for name in (name for name in earlier.fits if name not in later.given_weights):
        for other in (other for other in present if other not in earlier.given_weights):
            if other not in twins.values() and not _changed(earlier, later, name, other):
                twins.setdefault(name, other)
    return twins


def _membership(
    earlier: PoolFit, later: PoolFit, twins: Mapping[str, str], present: Mapping[str, float]
) -> list[Edit]:
    edits = []
    for name in (name for name in earlier.fits if name not in twins):
        failed = name in later.given_weights
        kind, what = (FAILED, "failure") if failed else ("member removed", "removal")
        edits.append(Edit(kind, f"the {what} of the member {name}"))
    for name in (name for name in present if name not in twins.values()):
        back = name in earlier.given_weights
        kind, what = (RETURNED, "return") if back else ("member added", "addition")
        edits.append(Edit(kind, f"the {what} of the member {name}"))
    before = np.array([earlier.given_weights[name] for name in twins])
    after = np.array([later.given_weights[name] for name in twins.values()])
    same = np.allclose(before * after.sum(), after * before.sum(), rtol=0, atol=1e-12)
    return edits if same else [*edits, WEIGHTS]


def _concerning(
    earlier: PoolFit, later: PoolFit, name: str, twin: str, edits: list[Edit], has_news: bool
) -> tuple[Edit, ...]:
    """Why this member's fit may differ. A new name or new units leave a nowcast as it is."""
    before, after = (set(fit.panel.series) for fit in (earlier.fits[name], later.fits[twin]))
    active = [edit for edit in edits if edit.kind not in (RENAMED, RESCALED, "member renamed")]
    causes = [edit for edit in active if not edit.series or (before | after) & set(edit.series)]
    if keys := _changed(earlier, later, name, twin):
        causes.append(Edit("model changed", f"the change to the model {twin} ({', '.join(keys)})"))
    if not causes and before != after and not has_news:
        causes = active  # A series that it does not use can still sway its choice of series.
    return tuple(causes) or (REESTIMATION,)


def _changed(earlier: PoolFit, later: PoolFit, name: str, twin: str) -> list[str]:
    """The settings that differ. The first release stored none, so its fits speak for them."""
    pair: list[Any] = [earlier.settings.get(name), later.settings.get(twin)]
    if None in pair:
        fits = [fit.underlying(fit.panel)[0] for fit in (earlier.fits[name], later.fits[twin])]
        pair = [
            vars(fit.problem.model) | vars(fit.options) | {"method": fit.method}
            if isinstance(fit, Fit)
            else {"kind": type(fit).__name__}
            for fit in fits
        ]
    old, new = (json.loads(json.dumps(settings, default=str)) for settings in pair)
    keys = [key for key in old | new if old.get(key) != new.get(key)]
    return list(dict.fromkeys("code" if key == "digest" else key for key in keys))


def _merged(effects: Mapping[tuple[Edit, ...], float]) -> dict[tuple[Edit, ...], float]:
    """Each edit is named once, with all those that acted on a member together with it."""
    merged: dict[tuple[Edit, ...], float] = {}
    for causes, size in effects.items():
        for others in [others for others in merged if set(others) & set(causes)]:
            causes, size = tuple(dict.fromkeys(others + causes)), size + merged.pop(others)
        merged[causes] = size
    return merged


def _row(causes: tuple[Edit, ...], size: float) -> Impact:
    *others, last = (edit.phrase for edit in causes)
    phrase = f"{', '.join(others)} and {last}" if others else last
    group = "" if all(edit.kind in NOT_BY_USER for edit in causes) else EDITS
    if others:
        return Impact(EDITS, name=phrase, group=group, impact=size)
    return Impact(causes[0].kind, "".join(causes[0].series[-1:]), phrase, group, impact=size)
