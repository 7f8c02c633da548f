from datetime import date

import pandas as pd
import pytest
from typer.testing import CliRunner

import raggededge as rg
from raggededge.cli import app
from raggededge.pipeline.project import create_project
from raggededge.sources.folder import read_catalog
from raggededge.sources.ingest import is_offline

MONTHS = pd.period_range(end=str(date.today()), periods=25, freq="M").astype(str)[:-1]
VALUES = {month: 100.0 + number for number, month in enumerate(MONTHS)}
HEAD = "series,frequency,transform,lag,source,key,formula,note\n"


def fetch(*arguments):
    done = CliRunner().invoke(app, ["fetch", *map(str, arguments)])
    assert done.exception is None or isinstance(done.exception, rg.RaggedEdgeError), done.exception
    return done


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_check_says_what_each_key_gave_and_changes_nothing(server, waits, tmp_path):
    (tmp_path / "series.csv").write_text(
        f"{HEAD}good,M,dlog,1,fred,A\nold,M,dlog,1,fred,B\nweeks,W,dlog,1,ecb,A.M.1\n"
        "gone,M,dlog,1,fred,C,,A guess\naway,M,dlog,1,eurostat,a?b=c\ntypo,M,dlog,1,frde,A\n"
        "saved,M,dlog,1\ntwice,M,dlog,,,,2*good\n"
    )
    server.publish("A", VALUES)
    server.publish("A.M.1", VALUES)
    server.publish("B", dict(list(VALUES.items())[:12]))
    server.down["eurostat"] = 503, {}, b""
    before = contents(tmp_path)
    done = fetch("--check", tmp_path)
    assert [line.split() for line in done.stdout.split("\n\n")[0].splitlines()] == [
        ["series", "source", "result", "values", "first", "last"],
        ["good", "fred", "ok", "24", MONTHS[0], MONTHS[-1]],
        ["old", "fred", "stale", "12", MONTHS[0], MONTHS[11]],
        ["weeks", "ecb", "failed", "24", MONTHS[0], MONTHS[-1]],
        ["gone", "fred", "not", "found"],
        ["away", "eurostat", "down"],
        ["typo", "frde", "failed"],
    ]
    for words in "its frequency is W", "catalog: A guess", "Did you mean 'fred'", "2 of 6 keys":
        assert words in done.stdout
    assert done.exit_code == 1 and "weeks, gone, away, typo" in str(done.exception)
    assert (contents(tmp_path), len(server.requests), waits) == (before, 5, [])


def test_check_takes_a_project(server, tmp_path, monkeypatch):
    create_project(tmp_path, "us-daily")
    catalog = read_catalog(tmp_path / "data/us-daily/series.csv")
    server.publish_catalog(catalog, start=MONTHS[0])
    before = contents(tmp_path)
    monkeypatch.chdir(tmp_path)
    done = fetch("--check")
    assert done.exit_code == 0 and f"{len(catalog)} of {len(catalog)} keys" in done.stdout
    assert contents(tmp_path) == before
    assert "add --check" in str(fetch().exception)
    monkeypatch.setenv("RAGGEDEDGE_OFFLINE", "1")
    assert "Unset it" in str(fetch("--check").exception)


@pytest.mark.parametrize("archived", [True, False])
def test_fetch_in_an_outage(server, tmp_path, archived):
    (tmp_path / "series.csv").write_text(f"{HEAD}a,M,diff,1,fred,A\n")
    server.publish("A", VALUES)
    if archived:
        fetch(tmp_path)
    server.down["fred"] = 503, {}, b""
    assert "FRED is not answering" in str(fetch(tmp_path, "--strict").exception)
    done = fetch(tmp_path)
    if archived:
        assert done.exit_code == 0 and "Its values stand as archived on" in done.stderr
        assert rg.load(tmp_path).panel().frame["a"].dropna().tolist() == [1] * 23
    else:
        assert "Run again later" in str(done.exception)


@pytest.mark.parametrize(("word", "offline"), [("1", True), ("off", False), ("0 ", False)])
def test_the_words_that_switch_downloads_off(monkeypatch, word, offline):
    monkeypatch.setenv("RAGGEDEDGE_OFFLINE", word)
    assert is_offline() is offline
