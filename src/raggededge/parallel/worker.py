"""Running one task in the same way wherever it lands."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import cloudpickle

from raggededge.errors import RaggedEdgeError

Function = Callable[[Any], Any]
Finish = Callable[[int, Any], None]  # takes a task's index and its result

_BUSY = ContextVar("busy", default=False)


def busy() -> bool:
    """Inside a task, where a pool of its own would oversubscribe the cores."""
    return _BUSY.get()


def call(function: Function, task: Any) -> Any:
    from raggededge.core.compiled import one_blas_thread  # loads numba

    token = _BUSY.set(True)
    try:
        with one_blas_thread():
            return function(task)
    finally:
        _BUSY.reset(token)


def pack(work: object) -> bytes:
    try:
        return cloudpickle.dumps(work)
    except Exception as error:
        raise RaggedEdgeError(
            f"The work cannot be sent to other processes: {error}. Let your model hold no open "
            "files or connections, or set RAGGEDEDGE_WORKERS=1."
        ) from error


@lru_cache(maxsize=1)
def unpack(packed: bytes) -> Function:
    return cloudpickle.loads(packed)
