"""What every kernel shares: the compiler's settings, array types and the BLAS thread limit."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numba.core import event
from threadpoolctl import ThreadpoolController

from raggededge.core.cache import KernelCache, folder_for

Function = TypeVar("Function", bound=Callable[..., Any])


# Unsigned indices spare the inner loops numba's check for negative ones.
at = np.uint64


def kernel(function: Function) -> Function:
    """Compile on first use and keep the machine code on disk where that is possible.

    A kernel signals failure with NaN: if it raises, numba never frees the arrays that it holds.
    """
    # Reordering sums lets loops vectorise; NaN and infinity keep their meaning.
    flags = {"contract", "reassoc"}
    compiled = njit(error_model="numpy", fastmath=flags, no_cfunc_wrapper=True)(function)
    if compiled is not function and folder_for(Path(function.__code__.co_filename).parent):
        compiled._cache = KernelCache(function)
    return compiled


def one_blas_thread() -> AbstractContextManager[object]:
    """The matrices here are small: more threads only cost time and change the last digits."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  The kernels use SciPy's BLAS, so it must be loaded first.

    return ThreadpoolController()


class _CompileNotice(event.Listener):
    """Say why the first run is slow: once, though several stages each compile their part."""

    told = False

    def on_start(self, started: event.Event) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("raggededge"):
            self.told = True
            if (folder := folder_for(Path(__file__).parent)) is None:
                reason = "on every run, for want of a writable cache; set NUMBA_CACHE_DIR"
                print(f"raggededge: compiling the engine, {reason}.", file=sys.stderr)
            elif not (told := folder / "told").exists():
                told.touch()
                reason = "once; later runs skip this"
                print(f"raggededge: compiling the engine, {reason}.", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompileNotice())
