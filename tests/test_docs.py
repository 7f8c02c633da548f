"""The manual's examples run, its links lead somewhere, and its figures are the measured ones."""

import re
from pathlib import Path

import pandas as pd
import pytest
import typer.main

from raggededge.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

RESULTS = ROOT / "benchmarks/results"


def examples(page):
    return re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text(encoding="utf-8"))


def table(page, heading):
    """The rows of the page's table whose heading starts so."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    lines = text[text.index(f"\n| {heading} |") :].strip().split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines[2:]]


def rounds_to(value, printed):
    """The tables are rounded themselves, so a half may go either way."""
    digits = printed.removesuffix("%")
    value *= 100 if printed.endswith("%") else 1
    return abs(value - float(digits)) <= 0.5 * 10 ** -len(digits.partition(".")[2]) + 1e-9


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8").partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_commands_and_flags_that_are_shown_exist():
    commands = typer.main.get_command(app).commands
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    code = [*re.findall(r"(?ms)^```sh\n(.*?)^```", text), *re.findall(r"`[^`\n]+`", text)]
    calls = re.findall(r"(?m)(?:^|`|&& )raggededge ([a-z]+)([^`#&\n]*)", "\n".join(code))
    assert len(calls) > 30
    for name, rest in calls:
        flags = {flag for parameter in commands[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", rest)) <= flags, name
    listed = " ".join(row[0] for row in table("commands.md", "command"))
    assert set(re.findall(r"`([a-z]+)", listed)) == set(commands)


def test_the_default_model_s_figures_are_those_of_the_committed_table():
    accuracy = pd.read_csv(RESULTS / "accuracy.csv", index_col=["data", "sample"])
    names = [name for name in accuracy.index.unique("data") if name != "eight economies"]
    names.insert(8, "eight economies")
    columns = [
        ("to 2019", "relative_rmsfe"),
        ("to the end", "relative_rmsfe"),
        ("to the end", "coverage_68"),
        ("to the end", "coverage_90"),
        ("2020 and 2021", "coverage_90"),
        ("from 2022Q2", "relative_rmsfe"),
    ]
    for name, row in zip(names, table("headline.md", "data"), strict=True):
        for (sample, score), cell in zip(columns, row[1:], strict=True):
            assert not cell or rounds_to(accuracy.loc[(name, sample), score], cell), row
    for label, _, pool, *_ in table("bayes.md", "economy"):
        assert rounds_to(accuracy.loc[tuple(label.lower().split(", ")), "relative_rmsfe"], pool)


def test_the_us_template_s_figures_are_those_of_the_committed_table():
    scores = pd.read_csv(RESULTS / "professionals.csv", index_col=["sample", "horizon", "model"])
    horizons = {
        "Day before the release": "before-release",
        "Quarter's last day": "Q(0)M3",
        "Mid-quarter": "mid-quarter",
    }
    rivals = {"GDPNow": "gdpnow", "New York Fed": "nyfed", "SPF": "spf"}
    for span, origin, *cells in table("us.md", "quarters"):
        errors = scores["rmsfe"].xs((span.replace(" to ", "-"), horizons[origin]), level=[0, 1])
        measured = errors[["pool", "components", "regression", "cycle", "mean"]]
        assert all(map(rounds_to, measured, cells)), (span, origin)
    for rival, span, origin, *cells in table("us.md", "forecaster"):
        row = scores.loc[(span.replace(" to ", "-"), horizons[origin], rivals[rival])]
        measured = row[["n", "rmsfe", "ours_rmsfe", "ours_p_value"]]
        assert all(map(rounds_to, measured, cells)), (rival, span, origin)


def test_the_readme_s_figures_are_those_of_the_committed_tables():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    accuracy = pd.read_csv(RESULTS / "accuracy.csv", index_col=["data", "sample"])
    for data, label in (
        ("eight economies", "guided the defaults"),
        ("us-1975", "1999, held out"),
        ("euro-area-2009", "2009, held out"),
    ):
        row = accuracy.loc[data, "to 2019"]
        assert f"{label} | {row['relative_rmsfe']:.2f} | {row['coverage_90']:.0%} |" in readme
    assert (
        f"covered {accuracy.loc[('eight economies', '2020 and 2021'), 'coverage_90']:.0%}" in readme
    )
    left_out = pd.read_csv(RESULTS / "leave-one-out.csv", index_col="left_out")
    assert f"other seven | {left_out.loc['mean', 'relative_rmsfe']:.2f} |" in readme
    rivals = pd.read_csv(RESULTS / "professionals.csv", index_col=["sample", "horizon", "model"])
    for key in (
        ("2014Q2-2025Q4", "before-release", "gdpnow"),
        ("2014Q2-2025Q4", "before-release", "nyfed"),
        ("2005-2025", "mid-quarter", "spf"),
    ):
        assert "| {rmsfe:.2f} | {ours_rmsfe:.2f} |".format(**rivals.loc[key]) in readme


def test_the_site_builds_without_a_warning(run, tmp_path):
    run("mkdocs", "build", "--site-dir", tmp_path, cwd=ROOT)
    assert "Fit every member" in (tmp_path / "reference.html").read_text(encoding="utf-8")
    assert (tmp_path / "benchmarks/results/accuracy.csv").exists()
