"""The one executor: independent tasks on several processes, with results in task order."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed, parallel_config

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    label: str,
    workers: int | None = None,
) -> list[Result]:
    """Each task carries its own seed, so results do not depend on the number of workers."""
    count = min(workers or cpu_count(), len(tasks))
    if count <= 1:
        return [function(task) for task in tasks]
    with parallel_config("loky", inner_max_num_threads=1):
        return list(Parallel(count)(delayed(function)(task) for task in tasks))
