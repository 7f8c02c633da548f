"""Tasks on this machine's cores."""

import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from raggededge.errors import RaggedEdgeError
from raggededge.parallel import worker

# A process takes a second or two to start, so shorter work is done sooner without it.
WORTHWHILE_SECONDS = 3.0
PATIENCE_SECONDS = 0.5
POLL_SECONDS = 0.05
# While this process works, its feeders wait for the interpreter's lock at every read and write.
# At Python's usual 5 ms a turn, that idles the other processes for a third of a short task.
SWITCH_SECONDS = 2e-4
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")}


def run_locally(
    function: worker.Function,
    tasks: Mapping[int, Any],
    finish: worker.Finish,
    count: int,
    *,
    lazily: bool,
) -> None:
    """If `lazily`, this process sets to work at once, and the others join if enough is left."""
    queue, here = _Queue(tasks, finish), lazily or count == 1
    packed = worker.pack(function) if count > 1 else b""
    feeders = [
        threading.Thread(target=queue.feed_process, args=(packed, lazily), daemon=True)
        for _ in range(count - here)
    ]
    for feeder in feeders:
        feeder.start()
    usual = sys.getswitchinterval()
    try:
        sys.setswitchinterval(SWITCH_SECONDS)
        for index, task in queue.take() if here else ():
            queue.finish(index, worker.call(function, task))
        while not queue.over.wait(POLL_SECONDS):
            pass
    finally:
        sys.setswitchinterval(usual)
        queue.over.set()
        for feeder in feeders:
            feeder.join()
    if queue.errors:
        raise queue.errors[0]


class _Queue:
    """Tasks that a process draws only when it is ready, so that none waits for a slow starter."""

    def __init__(self, tasks: Mapping[int, Any], finish: worker.Finish) -> None:
        self.waiting, self.total, self.report = deque(tasks.items()), len(tasks), finish
        self.done: list[int] = []
        self.errors: list[BaseException] = []
        self.over, self.began = threading.Event(), time.monotonic()

    def take(self) -> Iterator[tuple[int, Any]]:
        with suppress(IndexError):
            while not self.over.is_set():
                yield self.waiting.popleft()

    def finish(self, index: int, result: Any) -> None:
        self.report(index, result)
        self.done.append(index)
        if len(self.done) == self.total:
            self.over.set()

    def seconds_left(self) -> float:
        """At least, since it counts the running task as done."""
        return (time.monotonic() - self.began) / (len(self.done) + 1) * len(self.waiting)

    def feed_process(self, packed: bytes, lazily: bool) -> None:
        while lazily and not self.over.wait(PATIENCE_SECONDS):
            lazily = self.seconds_left() < WORTHWHILE_SECONDS
        if self.over.is_set():
            return
        try:
            # The timeout ends an idle process whose parent was killed.
            # The pool replaces a process that has grown by 300 MB, and sets up the new one alike.
            process = ProcessPoolExecutor(
                1, timeout=60, env=ONE_THREAD, initializer=_install, initargs=(packed,)
            )
            try:
                self._result(process.submit(_get_ready))
                for index, task in self.take():
                    self.finish(index, self._result(process.submit(_run, task)))
            finally:
                process.shutdown(kill_workers=True)
        except BaseException as error:
            if not self.over.is_set():
                self.errors.append(_explained(error))
            self.over.set()

    def _result(self, future: Future) -> Any:
        while not self.over.is_set() and not wait([future], POLL_SECONDS).done:
            pass
        return future.result(timeout=0)


def _explained(error: BaseException) -> BaseException:
    if not isinstance(error, BrokenExecutor):
        return error
    explained = RaggedEdgeError(
        "A worker process died, as happens when memory runs out. "
        "Set RAGGEDEDGE_WORKERS to a smaller number."
    )
    explained.__cause__ = error
    return explained


_installed: list[bytes] = []


def _install(packed: bytes) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Ctrl-C the parent stops its workers.
    _installed[:] = [packed]


def _get_ready() -> None:
    worker.unpack(_installed[0])


def _run(task: Any) -> Any:
    return worker.call(worker.unpack(_installed[0]), task)
