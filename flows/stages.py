"""DVC's stages as Prefect tasks. DVC runs each one, so dvc.lock is true afterwards."""

import json
import os
import subprocess
import sys
from pathlib import Path

# prefect.toml switches usage reporting off too, but only for a flow started from the project.
os.environ.setdefault("DO_NOT_TRACK", "1")

import networkx
from dvc.repo import Repo
from filelock import FileLock
from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

PROJECT = Path(__file__).resolve().parents[1]


def one_at_a_time() -> FileLock:
    """Held by every flow of the project; a second run waits."""
    return FileLock(PROJECT / ".flow.lock")


def command(*words: str) -> str:
    """Run a program in the project, with this environment's tools first on the path."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        words, cwd=PROJECT, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"`{' '.join(words)}` failed:\n{done.stderr[-2000:]}")
    return done.stdout


@task(task_run_name="{stage}", cache_policy=NO_CACHE)
def reproduce(stage: str, force: bool = False) -> bool:
    """Whether the stage ran; DVC skips it if nothing that it depends on has changed."""
    output = command("dvc", "repro", "--single-item", *(["--force"] if force else []), stage)
    get_run_logger().info(output.strip())
    return "didn't change" not in output


def reproduce_stale(file: str = "dvc.yaml") -> list[str]:
    """Run what is out of date, in the graph's order. Returns the stages that ran."""
    stale, ran = json.loads(command("dvc", "status", "--json", file)), []
    for stage, parents in _graph(file).items():
        if (stage in stale or parents.intersection(ran)) and reproduce(stage):
            ran.append(stage)
    return ran


def _graph(file: str) -> dict[str, set[str]]:
    """Each stage as DVC addresses it from the project, with those that it reads from."""
    prefix = "" if file == "dvc.yaml" else f"{file}:"
    with Repo(str(PROJECT)) as repo:
        graph = repo.index.graph
        names = {s: prefix + s.name for s in graph if Path(s.path) == PROJECT / file}
        return {
            names[stage]: {names[parent] for parent in graph[stage] if parent in names}
            for stage in networkx.dfs_postorder_nodes(graph)
            if stage in names
        }
