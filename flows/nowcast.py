"""The daily update, the weekly re-estimation and the backfill.

python flows/nowcast.py          one update, now
python flows/nowcast.py serve    the deployments of prefect.yaml, on their schedules
"""

import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))  # A work pool loads this file from elsewhere.

from stages import PROJECT, command, one_at_a_time, reproduce, reproduce_stale

# isort: split
import pandas as pd
import yaml
from prefect import flow, serve
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.schedules import Cron

from raggededge.files import write_text
from raggededge.pipeline import paths
from raggededge.pipeline.backfill import replay
from raggededge.pipeline.params import load_params
from raggededge.sources.folder import load
from raggededge.tables import read_csv, write_csv

INGEST_RETRY_SECONDS = [5, 60, 600]


@flow(name="update")
def update(reestimate: bool = False, commit: bool = False, push: bool = False) -> list[str]:
    """Fetch new data and bring the report up to date. Returns the stages that ran after ingest.

    `reestimate` moves `data.estimated_on` up to the latest data, so that the models are estimated
    and backtested on it. Later updates keep those estimates.
    """
    with one_at_a_time():
        load_params(PROJECT / "params.yaml")  # A mistake here is not worth retrying.
        ingest = reproduce.with_options(retries=3, retry_delay_seconds=INGEST_RETRY_SECONDS)
        ingest("ingest", force=True)
        if reestimate:
            reproduce("validate")
            _estimate_on_latest_data()
        ran = reproduce_stale()
        _publish()
        if commit:
            _commit()
        if push:
            command("dvc", "push")
    return ran


@flow(name="backfill")
def backfill(start: str, end: str) -> None:
    """Write reports/backfill.csv: the pool as it would have been at each past vintage."""
    with one_at_a_time():
        for stage in ("ingest", "validate"):
            reproduce(stage)
        params = load_params(PROJECT / "params.yaml")
        table = replay(load(PROJECT / paths.DATASET), params, start, end)
        write_csv(table, PROJECT / paths.REPORTS / "backfill.csv")
    _table_artifact("backfill", table)


def _estimate_on_latest_data() -> None:
    file = PROJECT / "params.yaml"
    own = load_params(file).data
    day = f"{load(PROJECT / paths.DATASET).panel(own.as_of, start=own.start).as_of:%Y-%m-%d}"
    # As text, so that the file's comments and layout stay.
    text, found = re.subn(
        r"(?m)^( +estimated_on:) *[^\s#]*", rf'\1 "{day}"', file.read_text("utf-8")
    )
    if found != 1:
        raise RuntimeError("params.yaml needs one line `estimated_on: null` under `data`.")
    write_text(file, text)


def _publish() -> None:
    create_markdown_artifact((PROJECT / paths.SUMMARY).read_text("utf-8"), key="headline")
    _table_artifact("news", read_csv(PROJECT / paths.news("impacts"), ("series", "name", "period")))


def _table_artifact(key: str, table: pd.DataFrame) -> None:
    create_table_artifact(table.astype(object).where(table.notna(), "").to_dict("records"), key=key)


def _commit() -> None:
    """The results and the data files behind them, whatever else is staged."""
    results = ["dvc.lock", "params.yaml", "reports", "data"]
    command("git", "add", "--", *results)
    if command("git", "status", "--porcelain", "--", *results):
        day = read_csv(PROJECT / paths.NOWCAST, ("as_of",))["as_of"].iloc[0]
        command("git", "commit", "--message", f"Nowcast as of {day}", "--", *results)


def serve_deployments() -> None:
    deployments = [
        globals()[own["entrypoint"].partition(":")[2]].to_deployment(
            own["name"],
            schedules=[Cron(s["cron"], timezone=s["timezone"]) for s in own.get("schedules", [])],
            parameters=own.get("parameters"),
            concurrency_limit=own["concurrency_limit"],
        )
        for own in yaml.safe_load((PROJECT / "flows/prefect.yaml").read_bytes())["deployments"]
    ]
    serve(*deployments, limit=1)


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        serve_deployments()
    elif sys.argv[1:]:
        sys.exit(__doc__)
    else:
        update()
