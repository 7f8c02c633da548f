"""The recessions to shade, from a dataset folder's optional recessions.yaml."""

from pathlib import Path

import pandas as pd
import yaml

from raggededge.data import periods
from raggededge.errors import RaggedEdgeError

RECESSIONS = "recessions.yaml"

Span = tuple[pd.Timestamp, pd.Timestamp]


def read_recessions(folder: Path) -> list[Span]:
    """From the first day of each peak's period to the last of its trough's; none without a file."""
    path = folder / RECESSIONS
    if not path.is_file():
        return []
    try:
        content = yaml.load(path.read_bytes(), yaml.BaseLoader)  # every value stays text
        version = content.get("version", "1")
        spans = [
            (periods.parse(peak).start_time, periods.parse(trough).end_time.normalize())
            for peak, trough in content["recessions"]
        ]
    except (yaml.YAMLError, AttributeError, KeyError, TypeError, ValueError):
        raise RaggedEdgeError(
            f"Cannot read {path}. Write peaks and troughs as `recessions: [[2007-12, 2009-06]]`."
        ) from None
    if version != "1":
        raise RaggedEdgeError(f"{path} has version {version}, not 1. Upgrade raggededge.")
    if any(trough < peak for peak, trough in spans):
        raise RaggedEdgeError(f"{path} has a trough before its peak. Put the peak first.")
    return spans
