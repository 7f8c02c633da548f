import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

import raggededge as rg
from raggededge.sources.readers import read_bytes
from raggededge.sources.readers.limits import LIMITS


def refused(content, what):
    with pytest.raises(rg.RaggedEdgeError, match=f"limit of {LIMITS[what]:,} {what}\\."):
        read_bytes(content, "file")


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


def test_file_size(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(LIMITS["bytes"] + 1)
    with pytest.raises(rg.RaggedEdgeError, match="limit of 250,000,000 bytes"):
        rg.read(tmp_path / "large.csv")


def test_unpacked_size(monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes when unpacked", 10_000)
    text = b"date,x\n" + b"2020,1\n" * 2000
    table = pd.DataFrame({"date": "2020", "x": range(2000)})
    for content in (
        gzip.compress(text),
        zipped("a.csv", text),
        zipped("a.zip", zipped("a.csv", text)),
        table.to_parquet(),
    ):
        refused(content, "bytes when unpacked")


def test_a_zip_that_understates_its_size_is_damaged():
    content = zipped("a.csv", bytes(77_777))
    false = content.replace((77_777).to_bytes(4, "little"), (7).to_bytes(4, "little"))
    with pytest.raises(rg.RaggedEdgeError, match="damaged"):
        read_bytes(false, "file")


def test_number_of_series(monkeypatch):
    monkeypatch.setitem(LIMITS, "series", 3)
    assert len(read_bytes(b"date,a,b,c\n2020,1,2,3", "file")) == 3
    refused(b"date,a,b,c,d\n2020,1,2,3,4", "series")
    refused(b"series,date,value\na,2020,1\nb,2020,1\nc,2020,1\nd,2020,1", "series")
    refused(b"geo\\time\t2020\na\t1\nb\t1\nc\t1\nd\t1", "series")


def test_a_small_file_cannot_ask_for_an_enormous_grid():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    refused(file.getvalue(), "cells")
    refused(b"," * 10_000 + b"\n1" * 10_000, "cells")


@pytest.mark.parametrize("definition", ['"1"', 'SYSTEM "value.txt"'])
def test_xml_entities_are_not_expanded(definition):
    xml = (
        f'<?xml version="1.0"?><!DOCTYPE d [<!ENTITY e {definition}>]>'
        '<d><Series freq="A"><Obs TIME_PERIOD="2020" OBS_VALUE="&e;"/></Series></d>'
    )
    for content in (xml.encode(), xml.encode("utf-16"), zipped("xl/workbook.xml", xml)):
        with pytest.raises(rg.RaggedEdgeError, match=r"defines (XML )?entities"):
            read_bytes(content, "file")
