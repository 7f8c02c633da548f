"""Checks on the numbers and choices that users pass."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

from raggededge.errors import RaggedEdgeError, unknown


def whole(name: str, value: object, least: int = 0, most: float = math.inf) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise RaggedEdgeError(f"{name} must be a whole number {span}, not {value!r}.")


def number(name: str, value: object, least: float = 0.0, *, above: bool = False) -> None:
    real = isinstance(value, Real) and not isinstance(value, bool)
    size = float(value) if isinstance(value, Real) else math.nan
    if not (real and math.isfinite(size) and (size > least if above else size >= least)):
        bound = f"above {least:g}" if above else f"of at least {least:g}"
        raise RaggedEdgeError(f"{name} must be a number {bound}, not {value!r}.")


def flag(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise RaggedEdgeError(f"{name} must be true or false, not {value!r}.")


def choice(name: str, value: object, choices: Iterable[str]) -> None:
    if value not in list(choices):
        raise unknown(name, value, choices)
