"""What a user waits for, by the clock. Run it on a quiet machine."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.timing import duration, print_table


def wait(*command, cwd=None, cache):
    start = time.perf_counter()
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    subprocess.run(command, cwd=cwd, env=env, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as name:
        top, times = Path(name), {}
        cache = top / "cache"
        times["`raggededge --help`"] = min(wait("raggededge", "--help", cache=cache) for _ in "123")
        times["`raggededge nowcast`, compiling"] = wait("raggededge", "nowcast", cache=cache)
        times["`raggededge nowcast`"] = min(
            wait("raggededge", "nowcast", cache=cache) for _ in "12"
        )
        wait("raggededge", "init", top / "project", cache=cache)
        for label in ("`dvc repro`, compiling", "`dvc repro` again"):
            times[label] = wait("dvc", "repro", cwd=top / "project", cache=top / "empty")
    print_table([{"command": label, "wall clock": duration(own)} for label, own in times.items()])


if __name__ == "__main__":
    main()
