"""Check a dataset as a whole: every fault at once, and what deserves a second look."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from raggededge.data import checks
from raggededge.data.assembly import assemble
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.data.faults import DataError, Finding
from raggededge.data.schema import check_observations
from raggededge.errors import RaggedEdgeError, unknown


def validate(
    catalog: Mapping[str, Entry],
    observations: pd.DataFrame,
    target: str | None = None,
    notes: Sequence[Finding] = (),
) -> tuple[Dataset, list[Finding]]:
    """The usable series, and warnings. `notes` are what the sources had to say about series."""
    if target is not None and target not in catalog:
        raise RaggedEdgeError(
            f"The target is not in series.csv. {unknown('series', target, catalog)}"
        )
    if target is not None and catalog[target].is_input:
        raise RaggedEdgeError(
            f"The target {target!r} is in the set input, which stays out of the models. "
            "Clear its sets in series.csv."
        )
    observations = check_observations(observations)
    histories, errors, found = assemble(catalog, observations, target, notes)
    latest = {name: history.known(None) for name, history in histories.items()}
    for name in [name for name, known in latest.items() if not len(known.ends)]:
        del latest[name]
        gone = Finding(name, "", "withdrawn", "Its latest vintage holds no values.")
        if histories[name].dated:
            (errors if name == target else found).append(gone)
    for name, known in latest.items():
        if faults := list(checks.preparation_faults(catalog[name], known)):
            errors += faults
        else:
            found += checks.doubts(catalog[name], known)
            (errors if name == target else found).extend(checks.straddling(catalog[name]))
        found += checks.splice_gaps(catalog[name], latest)
    if derived := [name for name, entry in catalog.items() if entry.formula]:
        message = "The files hold a series of this name, and its formula prevails. Rename one."
        twice = observations["series"][observations["series"].isin(derived)].unique()
        found += [Finding(name, "", "formula", message) for name in twice]
    if errors or not latest:
        raise DataError(errors or found)
    # The data's own clock, so that the result does not depend on the day of the run.
    updates = {name: checks.last_update(histories[name], latest[name]) for name in latest}
    today = _median(list(updates.values()))
    if quarterly := [day for name, day in updates.items() if catalog[name].frequency == "Q"]:
        today = max(today, _median(quarterly) - 365)  # Most indicators may have ended.
    for name, known in latest.items():
        if not catalog[name].is_input:  # If it matters, what is derived from it has ended too.
            found += checks.staleness(histories[name].entry, known, today)
    # Only the first few findings may be shown, so those of the likeliest targets lead.
    ranked = sorted(catalog, key=lambda n: (n != (target or "gdp"), catalog[n].frequency != "Q"))
    order = {name: rank for rank, name in enumerate(ranked)}
    found = [f for f in found if f.series not in order or f.kind not in catalog[f.series].accepted]
    found.sort(key=lambda finding: order.get(finding.series, len(order)))
    return Dataset.of(histories, observations, found), found


def _median(days: list[np.datetime64]) -> np.datetime64:
    return sorted(days)[len(days) // 2]
