"""Reading what earlier stages wrote."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from raggededge.models import families, storage
from raggededge.models.pool import PoolFit
from raggededge.models.protocol import Fitted
from raggededge.models.storage import Stored, load_panel
from raggededge.pipeline import judgement, paths
from raggededge.pipeline.params import Params
from raggededge.tables import read_csv

TEXT = (
    "model",
    "origin",
    "period",
    "horizon",
    "released",
    "failure",
    "sample",
    "series",
    "name",
    "group",
    "kind",
    "as_of",
    "target_period",
    "message",
    "notes",
    "law",
    "run",
    "said_on",
    "units",
    "no_vintages",
    "approximate_vintages",
    "published",
    "note",
    "reason",
    "status",
)


def backtests(params: Params, models: Iterable[str]) -> pd.DataFrame:
    files = (params.place(paths.backtest(name)) for name in models)
    return pd.concat([read_csv(file, TEXT) for file in files], ignore_index=True)


def save_failure(file: Path, reason: str) -> None:
    """In the place of the model's fit, which DVC expects."""
    storage.write(file, "fit", Stored({"kind": families.FAILED, "reason": reason}, {}))


def fits(params: Params, models: Iterable[str]) -> tuple[dict[str, Fitted], dict[str, str]]:
    """The models' fits, and the reasons of those that have none."""
    found, failures = {}, {}
    for name in models:
        with storage.reading(params.place(paths.fit(name)), "fit") as stored:
            if stored.header.get("kind") == families.FAILED:
                failures[name] = stored.header["reason"]
            else:
                found[name] = families.restore(stored)
    return found, failures


def pool(params: Params) -> PoolFit:
    """The members that gave a nowcast, with their weights, on today's panel."""
    rows = read_csv(params.place(paths.WEIGHTS), TEXT).set_index("model")
    failures = {name: why for name, why in rows.get("failure", {}).items() if why}
    members = fits(params, (name for name in rows.index if name not in failures))[0]
    settings = {name: params.model(name).settings() for name in rows.index}
    panel, weights = load_panel(paths.PANEL), rows["weight"].to_dict()
    return PoolFit(params.data.target, panel, members, weights, failures, settings)


def stamps(params: Params) -> dict[str, str]:
    """What a reviewer compares to know that two runs had the same inputs."""
    files = sorted(paths.DATASET.glob("[!.]*"))
    settings = hashlib.sha256(params.model_dump_json().encode()).hexdigest()[:12]
    return {"data_hash": digest(file.read_bytes() for file in files), "params_hash": settings}


def behind_headline(params: Params) -> list[Path]:
    return [paths.PANEL, *map(params.place, (paths.WEIGHTS, *map(paths.fit, params.pool.members)))]


def fingerprint(params: Params) -> str:
    """Changes when anything behind the headline does, but not with its units."""
    members = {name: model.settings() for name, model in params.members.items()}
    settings = json.dumps([params.data.target, members, params.pool.weights], sort_keys=True)
    if adjustments := judgement.read(params).adjustments:
        standing = judgement.standing(adjustments, load_panel(paths.PANEL), params.data.target)
        settings += "".join(one.model_dump_json() for one in standing.values())
    return digest([settings.encode(), *(file.read_bytes() for file in behind_headline(params))])


def digest(contents: Iterable[bytes]) -> str:
    hashes = (hashlib.sha256(content).digest() for content in contents)
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:12]
