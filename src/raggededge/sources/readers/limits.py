"""Limits on what is read, far above real use. Each is checked before the work that it bounds."""

from raggededge.errors import RaggedEdgeError

LIMITS = {
    "bytes": 250_000_000,
    "bytes when unpacked": 500_000_000,
    "files inside": 10_000,
    "cells": 50_000_000,
    "series": 100_000,
}


def check(what: str, count: int) -> None:
    if count > LIMITS[what]:
        raise RaggedEdgeError(
            f"It has more than the limit of {LIMITS[what]:,} {what}. "
            "Keep only the series you need, or split the file."
        )
