"""What a user waits for, by the clock. Run it on a quiet machine."""

import os
import re
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.timing import children_cpu, duration

STAGE_BEGINS = re.compile(r"Running stage '(.*)':")
STAGE_ENDS = re.compile(r"(Generating|Updating) lock file")
HELD_STAGES = ("estimate", "backtest", "benchmarks", "evaluate", "bootstrap")


class Wait(NamedTuple):
    clock: float
    cpu: float
    stages: dict[str, float]  # by the clock


def wait(*command, cwd=None, cache):
    # An installed package has its bytecode.
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": ""}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    start, used, stages, running, lines = time.perf_counter(), children_cpu(), {}, None, []
    with subprocess.Popen(command, cwd=cwd, env=env, **pipes) as process:
        for line in process.stdout:
            lines.append(line)
            if found := STAGE_BEGINS.match(line):
                running = found[1], time.perf_counter()
            elif running and STAGE_ENDS.match(line):
                stages[running[0]], running = time.perf_counter() - running[1], None
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{''.join(lines[-20:])}")
    return Wait(time.perf_counter() - start, children_cpu() - used, stages)


def show(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def report(label, waited):
    show(label, duration(waited.clock), duration(waited.cpu))


def withhold_last_month(project):
    """Cut off the newest indicators and GDP, and hold the estimates. Returns the whole files."""
    files = {file: file.read_text() for file in project.glob("data/sample/*ly.csv")}
    for file, text in files.items():
        file.write_text("".join(text.splitlines(keepends=True)[:-1]))
    month = pd.Period(files[project / "data/sample/monthly.csv"].splitlines()[-1][:7])
    params, held = project / "params.yaml", f'estimated_on: "{month.end_time:%Y-%m-%d}"'
    params.write_text(params.read_text().replace("estimated_on: null", held))
    return files


def commands(cache):
    run = partial(wait, "raggededge", cache=cache)
    report("`raggededge --help`", min((run("--help") for _ in range(3)), key=lambda w: w.clock))
    report("`raggededge nowcast`, compiling", run("nowcast"))
    report("`raggededge nowcast`", min((run("nowcast") for _ in range(2)), key=lambda w: w.clock))


def pipeline(project, cache):
    """The default project from nothing, and then a release day in it."""
    wait("raggededge", "init", project, cache=cache)
    run, whole = partial(wait, cwd=project, cache=cache), withhold_last_month(project)
    report("`dvc repro`, compiling", run("dvc", "repro"))
    report("`dvc repro` again", run("dvc", "repro"))
    report("`raggededge publish`", run("raggededge", "publish"))
    for file, text in whole.items():
        file.write_text(text)
    day = run("dvc", "repro")
    if "report" not in day.stages or any(name.startswith(HELD_STAGES) for name in day.stages):
        raise RuntimeError(f"That was no release day: it ran {', '.join(day.stages)}.")
    report("`dvc repro` on release day", day)
    for name, seconds in day.stages.items():
        show(f"of which `{name}`", duration(seconds), "")
    show("of which DVC between the stages", duration(day.clock - sum(day.stages.values())), "")


def main():
    show("command", "wall clock", "CPU")
    show(*["---"] * 3)
    with tempfile.TemporaryDirectory() as name:
        commands(Path(name, "cache"))
        pipeline(Path(name, "project"), Path(name, "empty"))
    print()


if __name__ == "__main__":
    main()
