"""SDMX-ML 2.1 data messages, generic and structure-specific."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers.long import read_long
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import NoData, Rows

# A structure-specific message mixes a series' attributes with the dimensions of its key.
_ATTRIBUTE = re.compile(
    r"(OBS|TIME|TITLE|SOURCE|PUBL|COMMENT|CONF|PRE_BREAK|DISS|COMPIL|DOM_SER|NAT|EMBARGO).*"
    r"|UNIT(_MULT|_INDEX_BASE)?|DECIMALS|COLLECTION|BREAKS|COVERAGE|DATA_COMP|LAST_UPDATE|\{.*"
)


def read_xml(text: str, options: Options) -> Rows:
    try:
        rows, remarks = _observations(text)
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
    return read_long(["series", "period", "vintage", "value"], list(table.T), options)


def _observations(text: str) -> tuple[list[tuple[str, str, str, str]], list[str]]:
    rows, remarks = [], []
    flow, vintage, deleted = "", "", False
    key: dict[str, str] = {}
    name = ""
    for event, element in iterparse(io.StringIO(text), events=("start", "end")):
        tag, attributes = element.tag.rpartition("}")[2], element.attrib
        if event == "start":
            if tag == "DataSet":
                stated = {name.rpartition("}")[2]: value for name, value in attributes.items()}
                deleted = stated.get("action") == "Delete"
                vintage = stated.get("validToDate" if deleted else "validFromDate", "")
            elif tag == "Structure" and "structureID" in attributes:
                ecb = re.fullmatch(r"ECB_([A-Z]+)\d*", attributes["structureID"])
                flow = ecb[1] if ecb else ""
            elif tag == "Series":
                key = _key_in(attributes)
                name = _name(flow, key)
            elif tag in ("Message", "ErrorMessage") and "code" in attributes:
                remarks.append(f"code {attributes['code']}.")
        elif tag in ("SeriesKey", "ObsKey"):
            key = {value.get("id", ""): value.get("value", "") for value in element}
            name = _name(flow, key)
        elif tag == "Obs":
            period = _field(element, "TIME_PERIOD", "ObsDimension") or key.get("TIME_PERIOD", "")
            value = "" if deleted else _field(element, "OBS_VALUE", "ObsValue")
            series = name or _name(flow, _key_in(attributes))
            rows.append((series, period, key.get("revdate", vintage), value))
            element.clear()
        elif tag in ("Text", "faultstring"):
            remarks.append((element.text or "").strip())
    return rows, remarks


def _field(observation: Element, attribute: str, child: str) -> str:
    inner = (part.get("value", "") for part in observation if part.tag.endswith(child))
    return observation.get(attribute) or next(inner, "")


def _key_in(attributes: dict[str, str]) -> dict[str, str]:
    """A key starts with its frequency. Eurostat writes the dimensions last to first."""
    pairs = [pair for pair in attributes.items() if not _ATTRIBUTE.fullmatch(pair[0])]
    if pairs and pairs[-1][0] == "freq":
        pairs.reverse()
    return dict(sorted(pairs, key=lambda pair: (pair[0].lower() != "freq", pair[0] == "geo")))


def _name(flow: str, key: dict[str, str]) -> str:
    codes = [code for dimension, code in key.items() if dimension not in ("TIME_PERIOD", "revdate")]
    return ".".join([flow, *codes] if flow else codes)
