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


def duration(seconds):
    return f"{1000 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def print_table(rows):
    """Rows of dicts as Markdown."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, ["---"] * len(columns), *([row.get(c, "") for c in columns] for row in rows)]
    print("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines), end="\n\n", flush=True)
