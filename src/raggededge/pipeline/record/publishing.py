"""What may enter the record: a live run on today's files, with no suspect value left open."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, unknown, warn
from raggededge.files import write_text
from raggededge.models.pool import PoolFit
from raggededge.pipeline import acceptance, dating, judgement, paths, results
from raggededge.pipeline.params import Params, load_params
from raggededge.pipeline.record.entries import Publication, Record

EXPERIMENT = "DVC_EXP_BASELINE_REV"  # set while `dvc exp run` runs a stage
STALE = "The results are older than the data or the settings. Run `dvc repro`, then publish."


def publish_all(
    note: str = "", target: str | None = None, *, again: bool = True
) -> tuple[list[tuple[Publication, bool]], list[str]]:
    """Each target, or this one, and the reasons of those refused. One never holds back another."""
    params, done, refusals = load_params(), [], []
    for name in [target] if target else [one.data.target for one in params.every_target]:
        try:
            done.append(publish(note, name, again=again))
        except RaggedEdgeError as error:
            refusals.append(f"{name}: {error}" if params.targets else str(error))
    return done, refusals


def publish(
    note: str = "", target: str | None = None, *, again: bool = True
) -> tuple[Publication, bool]:
    """A target's current result as it stands in the record, and whether it is new there.

    Without `again`, a run that was withdrawn stays so.
    """
    from raggededge.pipeline.workspace import opened  # The news stage need not load the providers.

    project = load_params()
    params = project.for_target(target)
    draft_file = params.place(paths.DRAFT)
    if params.data.target not in (known := [one.data.target for one in project.every_target]):
        raise unknown("target", target, known)
    if not all(file.is_file() for file in (draft_file, *results.behind_headline(params))):
        raise RaggedEdgeError("There is no result to publish. Run `dvc repro` first.")
    draft, fingerprint = json.loads(draft_file.read_bytes()), results.fingerprint(params)
    if (draft["fingerprint"], draft.get("units")) != (fingerprint, params.data.units):
        raise RaggedEdgeError(STALE)
    pool = results.pool(params)
    with opened(Path()) as work:
        if not _same_values(work.panel(), pool.panel):
            raise RaggedEdgeError(STALE)
    with Record.opened() as record:
        last = record.publications(pool.target)[-1:]
        if last and last[0].fingerprint == fingerprint and not (again and last[0].withdrawal):
            return last[0], False
        if reasons := list(_obstacles(record, params, work.data, pool, draft["experiment"])):
            raise RaggedEdgeError("\n".join(["Nothing was published.", *reasons]))
        return record.find(_enter(record, params, pool, note)), True


def finish_run(record: Record, params: Params, data: Dataset, pool: PoolFit) -> None:
    """Leave the run as a draft. A project of the first release records it, if it may."""
    fingerprint, experiment = results.fingerprint(params), EXPERIMENT in os.environ
    draft = {"fingerprint": fingerprint, "experiment": experiment, "units": params.data.units}
    write_text(params.place(paths.DRAFT), json.dumps(draft, indent=2) + "\n")
    last = [one.fingerprint for one in record.publications(pool.target)[-1:]]
    if _keeps_drafts() or last == [fingerprint]:
        return
    if reasons := list(_obstacles(record, params, data, pool, experiment)):
        warn("\n".join(["This run is not recorded.", *reasons]))
    else:
        _enter(record, params, pool, "")


def _keeps_drafts() -> bool:
    if not (file := Path("dvc.yaml")).is_file():
        return True
    stage = YAML(typ="safe").load(file).get("stages", {}).get("news", {})
    return isinstance(stage.get("meta"), dict) and bool(stage["meta"].get("draft"))


def _obstacles(
    record: Record, params: Params, data: Dataset, pool: PoolFit, experiment: bool
) -> Iterator[str]:
    if experiment:
        yield (
            "It comes from `dvc exp run`. To adopt the experiment, keep its params.yaml and run "
            "`dvc repro --force --downstream news`."
        )
    if dating.is_backdated(data, params.data):
        yield (
            f"It is backdated to {params.data.as_of}. Set data.as_of to null in params.yaml and "
            "run `dvc repro`."
        )
    elif later := _knew_more(record.publications(pool.target), pool.panel):
        yield (
            f"Its data ends earlier than that of the published run {later.id}. Restore the newer "
            f"files, or if that run was wrong, run `raggededge withdraw {later.id}`."
        )
    if found := acceptance.open_suspects(pool.panel, pool.target, pool.used):
        yield from (suspect.message for suspect in found)
        yield acceptance.ADVICE


def _knew_more(publications: Sequence[Publication], panel: Panel) -> Publication | None:
    """As after checking out an old commit. Removing the newest series also sets the date back."""
    for last in [one for one in publications if not one.withdrawal][-1:]:
        if last.as_of > panel.as_of and last.pool is not None:
            then = last.pool.panel
            for name in set(then.series) & set(panel.series):
                ends = [one.select([name]).trimmed().last_month for one in (then, panel)]
                if ends[0] > ends[1]:
                    return last
    return None


def _enter(record: Record, params: Params, pool: PoolFit, note: str) -> str:
    rows = pool.nowcast(pool.target, units=params.data.units).rename(index=str).reset_index()
    rows["as_of"] = f"{pool.panel.as_of:%Y-%m-%d}"
    about = {"target": pool.target, "transform": pool.panel.entry(pool.target).transform}
    rows = rows.assign(**about, **results.stamps(params))
    if params.data.units:
        rows["units"] = params.data.units
    if made := judgement.standing(judgement.read(params).adjustments, pool.panel, pool.target):
        rows["adjustment"] = [made[p].points if p in made else 0.0 for p in rows["period"]]
        rows["adjusted"] = rows["mean"] + rows["adjustment"]
        rows["reason"] = [made[p].reason if p in made else "" for p in rows["period"]]
    return record.publish(results.fingerprint(params), rows, pool, note)


def _same_values(one: Panel, other: Panel) -> bool:
    same_place = (one.series, one.first_month) == (other.series, other.first_month)
    return same_place and np.array_equal(one.matrix, other.matrix, equal_nan=True)
