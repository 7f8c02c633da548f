"""SDMX-ML 2.0 and 2.1 data messages, generic and structure-specific."""

import io
import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers.long import PLAIN, read_long
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import NoData, Rows

# A structure-specific message mixes a series' attributes with the dimensions of its key.
_ATTRIBUTE = re.compile(
    r"(OBS|TIME|TITLE|SOURCE|PUBL|COMMENT|CONF|PRE_BREAK|DISS|COMPIL|DOM_SER|NAT|EMBARGO).*"
    r"|UNIT(_MULT|_INDEX_BASE)?|DECIMALS|COLLECTION|BREAKS|COVERAGE|DATA_COMP|LAST_UPDATE|\{.*"
)
_DESCRIPTION = re.compile(
    r".*_DATE|OVERLAP|SCALE|SCALAR_FACTOR|.*DECIMAL.*|UOM|BASE_PER|POWERCODE|REFERENCEPERIOD"
    r"|CALCULATED|IDBANK|VECTOR_ID"
)
_CODES = {"IDBANK": "", "VECTOR_ID": "v"}  # by which users know a series, with their prefixes
_NOT_OF_SERIES = ("TIME_PERIOD", "TIME", "revdate")


class Series(NamedTuple):
    key: dict[str, str]  # empty where the message does not say which fields are dimensions
    fields: dict[str, str]
    dataset: int


def read_xml(text: str, options: Options) -> Rows:
    try:
        rows, series, flow, remarks = _observations(text)
    except DefusedXmlException:
        raise RaggedEdgeError(
            "The XML defines entities, which are never expanded. Download the data again."
        ) from None
    except ParseError as error:
        raise RaggedEdgeError(f"It is not complete XML ({error}). Download it again.") from None
    if remarks and not rows:
        raise RaggedEdgeError(f"It is the provider's message, not data: {' '.join(remarks)[:300]}")
    if not rows:
        raise NoData("This XML holds no SDMX observations. Save the data as CSV or xlsx.")
    table = np.array(rows, dtype=object)
    if len(set(table[:, 2])) == 1:
        table[:, 2] = ""  # without a history, the date is only that of the download
    names, aliases = _names(series, flow)
    table[:, 0] = np.array(names, dtype=object)[table[:, 0].astype(int)]
    return replace(read_long(PLAIN, list(table.T), options), aliases=aliases)


def _observations(
    text: str,
) -> tuple[list[tuple[int, str, str, str]], list[Series], str, list[str]]:
    """Rows of series, period, vintage and value; the series; the ECB's dataflow; any messages."""
    rows, series, remarks = [], list[Series](), []
    flow, vintage, deleted, dataset, inside = "", "", False, 0, False
    flat: dict[tuple[object, ...], int] = {}  # observations that each carry their whole key
    for event, element in iterparse(io.StringIO(text), events=("start", "end")):
        tag, attributes = element.tag.rpartition("}")[2], element.attrib
        if event == "start":
            if tag == "DataSet":
                stated = {name.rpartition("}")[2]: value for name, value in attributes.items()}
                deleted, dataset = stated.get("action") == "Delete", dataset + 1
                vintage = stated.get("validToDate" if deleted else "validFromDate", "")
            elif tag == "Structure" and "structureID" in attributes:
                ecb = re.fullmatch(r"ECB_([A-Z]+)\d*", attributes["structureID"])
                flow = ecb[1] if ecb else ""
            elif tag == "Series":
                series.append(Series({}, dict(attributes), dataset))
                inside = True
            elif tag in ("Message", "ErrorMessage") and "code" in attributes:
                remarks.append(f"code {attributes['code']}.")
        elif tag == "Series":
            inside = False
        elif tag == "SeriesKey" and inside:
            series[-1].key.update(_values(element))
        elif tag == "Attributes" and inside:
            series[-1].fields.update((k, v) for k, v in _values(element).items() if k in _CODES)
        elif tag == "Obs":
            key = next((_values(part) for part in element if part.tag.endswith("ObsKey")), {})
            stated = {**series[-1].key, **series[-1].fields} if inside else key | attributes
            position = len(series) - 1
            if not inside:
                key = {
                    name: code
                    for name, code in (key or _key_in(attributes)).items()
                    if name not in _NOT_OF_SERIES
                }
                position = flat.setdefault(tuple(key.items()), len(series))
                if position == len(series):
                    series.append(Series(key, {}, dataset))
            period = (
                _field(element, "TIME_PERIOD", "ObsDimension")
                or _field(element, "TIME", "Time")
                or stated.get("TIME_PERIOD", "")
            )
            value = "" if deleted else _field(element, "OBS_VALUE", "ObsValue")
            rows.append((position, period, stated.get("revdate", vintage), value))
            element.clear()
        elif tag in ("Text", "faultstring"):
            remarks.append((element.text or "").strip())
    return rows, series, flow, remarks


def _values(element: Element) -> dict[str, str]:
    return {part.get("id", part.get("concept", "")): part.get("value", "") for part in element}


def _field(observation: Element, attribute: str, child: str) -> str:
    inner = (part.get("value", part.text) for part in observation if part.tag.endswith(child))
    return observation.get(attribute) or next(inner, "") or ""


def _names(series: list[Series], flow: str) -> tuple[list[str], dict[str, list[str]]]:
    """By the provider's code, or else the key. Fields that tell two series apart are never lost."""
    full = [one.key or _key_in(one.fields) for one in series]
    keys = [
        _name(flow, one.key or {k: v for k, v in key.items() if not _DESCRIPTION.fullmatch(k)})
        for one, key in zip(series, full, strict=True)
    ]
    places = [
        (one.dataset, key, *map(one.fields.get, _NOT_OF_SERIES), *map(one.key.get, _NOT_OF_SERIES))
        for one, key in zip(series, keys, strict=True)
    ]
    counts, names, aliases = Counter(places), [], {}
    for one, key, place, fields in zip(series, keys, places, full, strict=True):
        codes = [prefix + one.fields[name] for name, prefix in _CODES.items() if name in one.fields]
        name = _name(flow, one.key | one.fields) if counts[place] > 1 else key
        names.append(codes[0] if codes else name)
        aliases[names[-1]] = [key, _name(flow, fields), *(code.lstrip("v") for code in codes)]
    return names, aliases


def _key_in(attributes: dict[str, str]) -> dict[str, str]:
    """A key starts with its frequency. Eurostat writes the dimensions last to first."""
    pairs = [pair for pair in attributes.items() if not _ATTRIBUTE.fullmatch(pair[0])]
    if pairs and pairs[-1][0] == "freq":
        pairs.reverse()
    return dict(sorted(pairs, key=lambda pair: (pair[0].lower() != "freq", pair[0] == "geo")))


def _name(flow: str, key: dict[str, str]) -> str:
    codes = [code for dimension, code in key.items() if dimension not in _NOT_OF_SERIES]
    return ".".join([flow, *codes] if flow else codes)
