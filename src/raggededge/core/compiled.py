"""What every kernel shares: the compiler's settings, array types and the BLAS thread limit."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numba.core import event
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


# Unsigned indices spare the inner loops numba's check for negative ones.
at = np.uint64


def kernel(function: Function) -> Function:
    """Compile on first use and keep the machine code on disk.

    A kernel signals failure with NaN: if it raises, numba never frees the arrays that it holds.
    """
    # Reordering sums lets loops vectorise; NaN and infinity keep their meaning.
    flags = {"contract", "reassoc"}
    compiled = njit(cache=True, error_model="numpy", fastmath=flags, no_cfunc_wrapper=True)(
        function
    )
    # Numba renews its cache when the kernel's own file changes, but not a file that it calls into.
    if compiled is not function:
        folder = Path(function.__code__.co_filename).parent
        compiled._cache._cache_file._source_stamp = _sources_digest(folder)
    return compiled


@cache
def _sources_digest(folder: Path) -> str:
    return sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()


def one_blas_thread() -> AbstractContextManager[object]:
    """The matrices here are small: more threads only cost time and change the last digits."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  The kernels use SciPy's BLAS, so it must be loaded first.

    return ThreadpoolController()


class _CompileNotice(event.Listener):
    """Say once why the first run is slow."""

    told = False

    def on_start(self, started: event.Event) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("raggededge"):
            self.told = True
            print("raggededge: compiling the engine, once; later runs skip this.", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompileNotice())
