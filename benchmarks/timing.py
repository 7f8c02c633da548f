"""What the benchmarks share."""

import os
import time
from pathlib import Path

SHARED = Path(os.environ.get("RAGGEDEDGE_SHARED", Path(__file__).parents[2] / "shared"))


def fastest(work, repeats=5):
    """The least CPU seconds that `work` took, and its result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def children_cpu():
    return os.times().children_user + os.times().children_system


def duration(seconds):
    return f"{1000 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def print_table(rows):
    """Rows of dicts as Markdown, each as soon as it comes. The first row names the columns."""
    columns = None
    for row in rows:
        if columns is None:
            columns = list(row)
            print(f"| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
        print(f"| {' | '.join(str(row.get(column, '')) for column in columns)} |", flush=True)
    print(flush=True)
