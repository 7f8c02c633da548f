"""Tasks on a Dask cluster, which repeats those of a worker that is lost."""

import warnings
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import cloudpickle

from raggededge.errors import RaggedEdgeError, warn
from raggededge.parallel import worker


def run_on_dask(
    function: worker.Function, tasks: Mapping[int, Any], finish: worker.Finish, address: str
) -> None:
    try:
        import distributed
    except ImportError:
        raise RaggedEdgeError(
            "RAGGEDEDGE_DASK is set, but Dask is not installed. "
            "Run `pip install 'raggededge[dask]'`, or unset it."
        ) from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RaggedEdgeError(
            f"Cannot reach the Dask scheduler in RAGGEDEDGE_DASK: {error}. "
            "Start it, correct the address, or unset the variable to use this machine."
        ) from None
    try:
        if not client.nthreads():
            warn("The Dask scheduler has no workers yet. Waiting for one.")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task and not scattered, the shared input can be rebuilt if its holder dies.
            shared = client.submit(bytes, worker.pack(function), pure=False)
        # Packed, since Dask would read a tuple or a string in a task as a part of its graph.
        packed = [worker.pack(task) for task in tasks.values()]
        futures = client.map(_run, packed, shared=shared, release=version("raggededge"), pure=False)
        indices = dict(zip(futures, tasks, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            finish(indices.pop(future), future.result())
    except (distributed.KilledWorker, distributed.CancelledError) as error:
        raise RaggedEdgeError(
            f"The Dask cluster could not finish: {error} Check its logs, and run this again."
        ) from error
    finally:
        client.close()


def _run(task: bytes, shared: bytes, release: str) -> Any:
    if (installed := version("raggededge")) != release:
        raise RaggedEdgeError(
            f"A Dask worker has raggededge {installed}, and this machine {release}. "
            "Install the same."
        )
    return worker.call(worker.unpack(shared), cloudpickle.loads(task))
