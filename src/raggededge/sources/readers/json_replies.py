"""JSON-stat, the replies of FRED and DBnomics, and plain lists of records."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers import limits
from raggededge.sources.readers.grid import Grid
from raggededge.sources.readers.labels import keys_of
from raggededge.sources.readers.layout import read_grid
from raggededge.sources.readers.long import PLAIN, read_long
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import NoData, Rows


def read_json(text: str, options: Options) -> Rows:
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise RaggedEdgeError(f"It is not complete JSON ({error}). Download it again.") from None
    try:
        if isinstance(reply, list):
            return _records(reply, options)
        if "observations" in reply:
            return _fred(reply, options)
        if "dimension" in reply:
            return _json_stat(reply, options)
        if "dimension" in (bundled := reply.get("dataset") or {}):  # JSON-stat 1
            return _json_stat(bundled | bundled["dimension"], options)
        if isinstance(reply.get("series"), dict):
            return _dbnomics(reply["series"]["docs"], options)
        raise _refusal(reply)
    except RaggedEdgeError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise RaggedEdgeError(
            f"The JSON lacks the usual layout of a reply ({error!r}). Download it again."
        ) from None


def _refusal(reply: dict[str, Any]) -> RaggedEdgeError:
    if dates := reply.get("vintage_dates"):
        return NoData(
            f"It lists {len(dates)} vintage dates, from {min(dates)} to {max(dates)}, and no "
            "observations. Download the series' observations."
        )
    for field in ("error_message", "error", "warning", "message", "detail"):
        if field in reply:
            said = re.sub(r"(api_key=)\w+", r"\1...", str(reply[field]))[:300]
            return RaggedEdgeError(f"It is the provider's error message, not data: {said}")
    return NoData(
        "This JSON is neither JSON-stat nor a reply of FRED or DBnomics. Save the data as CSV."
    )


def _records(records: list[Any], options: Options) -> Rows:
    if list(map(type, records)) == [dict, list]:  # the World Bank's count of pages first
        if records[0]["pages"] > 1:
            raise RaggedEdgeError("It is one page of several. Download it with a larger per_page.")
        records = records[1]
    if not all(isinstance(record, dict) for record in records):
        raise _refusal({})
    fields = list({field: None for record in records for field in record})
    limits.check("cells", len(fields) * len(records))
    rows = [[_cell(record.get(field)) for field in fields] for record in records]
    return read_grid(Grid.of([fields, *rows], "."), options)


def _cell(value: object) -> str:
    value = value.get("id", value) if isinstance(value, dict) else value
    return "" if value is None else str(value)


def _fred(reply: dict[str, Any], options: Options) -> Rows:
    observations, name = reply["observations"], options.series
    if reply.get("output_type") in (2, 3):
        rows = [
            (*column.rsplit("_", 1), seen["date"], value)
            for seen in observations
            for column, value in seen.items()
            if column != "date"
        ]
    else:
        rows = [(name, o.get("realtime_start"), o["date"], o["value"]) for o in observations]
        # A value that ends with no successor was withdrawn. One page of several cannot tell.
        if reply.get("output_type", 1) == 1 and reply.get("count", 0) <= len(observations):
            window_end = reply.get("realtime_end", "9999-12-31")
            rows += [
                (name, str(np.datetime64(seen["realtime_end"]) + 1), seen["date"], ".")
                for seen in observations
                if seen.get("realtime_end", window_end) < window_end
            ]
    series, vintages, dates, values = np.array(rows, dtype=object).reshape(-1, 4).T
    return read_long(PLAIN, [series, dates, vintages, values], options)


def _dbnomics(found: list[dict[str, Any]], options: Options) -> Rows:
    """A series is named by its code, and by its provider and dataset too where codes repeat."""
    paths = ["{provider_code}/{dataset_code}/{series_code}".format_map(one) for one in found]
    codes = [one["series_code"] for one in found]
    names = codes if len(set(codes)) == len(codes) else paths
    rows = [
        (name, period, "", value)
        for name, one in zip(names, found, strict=True)
        for period, value in zip(one.get("period", ()), one.get("value", ()), strict=True)
    ]
    aliases = {
        name: [path, one.get("series_name") or path]
        for name, path, one in zip(names, paths, found, strict=True)
    }
    columns = list(np.array(rows, dtype=object).reshape(-1, 4).T)
    return replace(read_long(PLAIN, columns, options), aliases=aliases)


def _json_stat(reply: dict[str, Any], options: Options) -> Rows:
    """Positions run row-major over the dimensions; only the filled ones are decoded."""
    values = reply["value"]
    filled = values if isinstance(values, dict) else dict(enumerate(values))
    if not filled:
        raise RaggedEdgeError(
            "The reply holds no values, as happens when a code is unknown. Check the key's codes."
        )
    places = np.unravel_index(np.array(list(filled), dtype=np.int64), reply["size"])
    columns = {}
    for dimension, place in zip(reply["id"], places, strict=True):
        category = reply["dimension"][dimension]["category"]
        index = category.get("index") or list(category["label"])
        codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
        columns[dimension.lower()] = np.array(codes, dtype=object)[place]
    time = (reply.get("role") or {}).get("time") or ["time" if "time" in columns else "time_period"]
    periods = columns.pop(time[0].lower())
    vintages = columns.pop("revdate", np.full(len(periods), "", dtype=object))
    series, names = keys_of(list(columns.values()) or [np.full(len(periods), options.series)])
    figures = np.array(list(filled.values()), dtype=object)
    return read_long(
        PLAIN, [np.array(names, dtype=object)[series], periods, vintages, figures], options
    )
