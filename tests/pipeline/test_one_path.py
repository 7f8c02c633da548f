"""The backtest, the command, the pipeline and the library give one figure for one day."""

import json
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose
from project import SMALL, add_month, change_params, small_project
from project import stages as run_stages

import raggededge as rg
from raggededge.errors import RaggedEdgeWarning
from raggededge.models.defaults import MEMBERS, START
from raggededge.models.predictive import SUMMARY
from raggededge.pipeline import package_link, paths, scheduled
from raggededge.pipeline.params import check_dates_are_quoted, load_params
from raggededge.pipeline.project import DEFAULT, create_project

ROOT = Path(__file__).parents[2]
FIGURES = list(SUMMARY)


def stages(folder, monkeypatch, *names):
    monkeypatch.chdir(folder)
    run_stages(*names)


def printed(run, *words):
    rows = json.loads(run("raggededge", "nowcast", *words, "--format", "json").stdout)["nowcasts"]
    return pd.DataFrame(rows).set_index("period")


@pytest.mark.parametrize(
    ("day", "quarter", "before"),
    [("2008-11-30", "2008Q4", "2008Q2"), ("2020-05-31", "2020Q2", "2019Q4")],
)
def test_every_way_gives_the_same_figure(run, sample, tmp_path, monkeypatch, day, quarter, before):
    fit = rg.Pool().fit(sample.panel(day, start=START), "gdp")
    expected = fit.nowcast("gdp", quarter)[FIGURES].iloc[0]
    fit.save(tmp_path / "pool.npz")
    forecasts = rg.backtest(sample, {"pool": rg.Pool()}, target="gdp", start=quarter, end=quarter)

    create_project(desk := tmp_path / "desk")
    data = {"folder": "data/sample", "start": START}
    change_params(desk, data=data, backtest={"start": quarter, "end": quarter}, evaluate={})
    stages(desk, monkeypatch, "ingest", "validate", "vintage", "backtest", "benchmarks", "evaluate")
    replayed = pd.read_csv("data/derived/forecasts.csv").query("model == 'pool'")
    change_params(desk, data=data | {"as_of": day}, backtest={"start": before, "end": before})
    stages(desk, monkeypatch, "vintage", "estimate", "nowcast")
    live = pd.read_csv("reports/nowcast.csv").query("model == 'pool'").set_index("period")

    for figures in (
        rg.load_fit(tmp_path / "pool.npz").nowcast("gdp", quarter).iloc[0],
        forecasts.set_index("origin").loc[day],
        replayed.set_index("origin").loc[day],
        live.loc[quarter],
        printed(run, "--as-of", day).loc[quarter],
        printed(run, desk).loc[quarter],
    ):
        assert_allclose(figures[FIGURES].astype(float), expected, rtol=0, atol=1e-6)


def test_a_backtest_holds_what_a_user_would_have_got_whatever_the_method(sample):
    data = sample.subset(sample.members("small"))
    models = {"ml": rg.DFM(2, robust=True), "auto": {"factors": "auto", "method": "two-step"}}
    forecasts = rg.backtest(data, models, start="2020Q2", end="2020Q2", workers=1)
    live = rg.DFM(2, robust=True).fit(data.panel("2020-06-30", start=START)).nowcast("gdp")
    row = forecasts.query("model == 'ml' and origin == '2020-06-30'")
    assert_allclose(row[FIGURES].iloc[0], live.loc["2020Q2"], rtol=0, atol=1e-9)
    assert rg.score(forecasts)["relative_rmsfe"].notna().all()


def test_the_number_of_factors_may_change_between_origins(sample):
    model = {"factors": "auto", "method": "em", "max_iter": 2, "series_set": "medium"}
    days = ("2020-03-31", "2020-07-31")
    fits = (rg.Pool([model]).fit(sample.panel(day, start=START)).fits["factor"] for day in days)
    assert len({fit.problem.factors for fit in fits}) == 2
    forecasts = rg.backtest(sample, {"auto": model}, start="2020Q2", end="2020Q2", workers=1)
    assert (forecasts["failure"] == "").all()


def test_a_backtest_counts_failures_aloud_within_a_pool_too(sample):
    def fragile(frame, target, quarter):
        return 1 / (frame.index[-1].month - 5), 1.0

    models = {"pool": rg.Pool(["mean", fragile]), "fragile": fragile}
    with pytest.warns(RaggedEdgeWarning) as said:
        rg.backtest(sample.subset(["gdp", "GS10"]), models, start="2010Q2", end="2010Q2")
    first, second = (str(warning.message) for warning in said)
    assert "'fragile' failed in 1 of 7 forecasts" in first
    assert "At 1 of 7 origins: The member 'fragile' failed" in second


def test_any_kind_of_member_runs_through_params(run, tmp_path):
    models = {"one": {"factors": 1}, "bridge": {"kind": "bridge"}}
    models |= {"mine": {"kind": "my_models:recent_mean"}}
    desk = small_project(tmp_path / "desk", models)
    change_params(desk, uncertainty=SMALL["uncertainty"] | {"model": None})
    run("dvc", "repro", cwd=desk)
    table = pd.read_csv(desk / "reports/nowcast.csv").pivot(index="period", columns="model")["mean"]
    assert_allclose(table["pool"], table[list(models)].mean(axis=1), atol=1e-7)
    assert_allclose(printed(run, desk)["mean"], table["pool"], atol=1e-7)
    change = pd.read_csv(desk / "reports/news/change.csv", index_col="period")
    impacts = pd.read_csv(desk / "reports/news/impacts.csv").groupby("target_period")["impact"]
    assert_allclose(impacts.sum(), change["new"] - change["old"], atol=1e-5)
    span = "--from", "2019-10-31", "--to", "2019-12-31"
    news = json.loads(run("raggededge", "news", desk, *span, "--format", "json").stdout)
    assert sum(row["impact"] for row in news["impacts"]) == pytest.approx(news["new"] - news["old"])
    assert "mine" in run("raggededge", "backtest", desk).stdout

    (desk / "my_models.py").write_text("def recent_mean(*_):\n    return 0.0, 1.0\n")
    assert "backtest@mine" in run("dvc", "status", cwd=desk).stdout


def test_estimated_on_holds_the_estimates_while_undated_files_grow(tmp_path, monkeypatch):
    desk = small_project(tmp_path / "desk")
    change_params(desk, data={"folder": "data/sample", "estimated_on": "2020-03-31"})

    def panels():
        stages(desk, monkeypatch, "ingest", "validate", "vintage")
        return [Path("data/derived", name).read_bytes() for name in names]

    names = "panel.npz", "estimation/panel.npz", "estimation/dataset/observations.parquet"
    before = panels()
    add_month(desk)
    after = panels()
    assert [old == new for old, new in zip(before, after, strict=True)] == [False, True, True]
    change_params(desk, data={"folder": "data/sample"})
    assert len(set(panels()[:2])) == 1


def test_the_first_daily_run_keeps_the_data_of_the_fits_and_backtests(tmp_path, monkeypatch):
    desk = small_project(tmp_path / "desk")

    def estimation():
        stages(desk, monkeypatch, "ingest", "validate", "vintage")
        return {p: p.read_bytes() for p in Path("data/derived/estimation").rglob("*.*")}

    before = estimation()
    add_month(desk)
    scheduled._hold_last_estimates()
    assert [path for path, content in estimation().items() if content != before[path]] == []


def test_the_bootstrap_covers_today_s_quarters(tmp_path, monkeypatch):
    desk = small_project(tmp_path / "desk")
    change_params(desk, data={"folder": "data/sample", "estimated_on": "2018-06-30"})
    stages(desk, monkeypatch, "ingest", "validate", "vintage", "estimate", "uncertainty")
    assert pd.read_csv("reports/uncertainty/nowcast-bands.csv")["period"].iloc[0] == "2019Q4"


def test_the_bootstrap_is_held_with_the_estimates_and_no_longer(tmp_path, monkeypatch):
    desk = small_project(tmp_path / "desk")
    change_params(desk, data={"folder": "data/sample", "estimated_on": "2020-03-31"})

    def tables(*first):
        stages(desk, monkeypatch, *first, "uncertainty")
        return [path.read_bytes() for path in paths.UNCERTAINTY]

    def without_that_stage():
        paths.BOOTSTRAP.rename("aside.npz")
        found = tables()
        Path("aside.npz").rename(paths.BOOTSTRAP)
        return found

    before = tables("ingest", "validate", "vintage", "estimate", "bootstrap")
    add_month(desk)
    with monkeypatch.context() as patch:
        patch.delattr("raggededge.analysis.uncertainty.bootstrap.replicate")
        after = tables("ingest", "validate", "vintage")
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False, True]
    assert after == without_that_stage()
    change_params(desk, uncertainty={"model": "one", "replications": 3, "seed": 1})
    assert after != tables() == without_that_stage()
    stages(desk, monkeypatch, "bootstrap")
    change_params(desk, data={"folder": "data/sample"})
    assert tables("vintage", "estimate") == without_that_stage()


def test_the_default_project_spells_out_the_package_s_defaults():
    params = load_params(DEFAULT / "params.yaml")
    assert (params.members, params.data.start) == (rg.Pool().members, START)
    assert params.pool.members == list(MEMBERS)


def test_every_stage_depends_on_all_the_code_that_it_imports():
    import grimp

    graph = grimp.build_graph("raggededge", cache_dir=None)
    for name, stage in yaml.safe_load((ROOT / "dvc.yaml").read_text())["stages"].items():
        stage = stage.get("do", stage)
        first = stage["cmd"].split()[2]
        entries = f"raggededge.pipeline.stages.{first.replace('-', '_')}", "raggededge.cli"
        imported = {*entries}.union(*map(graph.find_upstream_modules, entries))
        declared = [(ROOT / dep).resolve() for dep in stage["deps"]]
        for module in imported:
            path = ROOT / "src" / module.replace(".", "/")
            covering = {path.with_suffix(".py"), path, *path.parents}
            assert covering.intersection(declared), f"{name} runs {module}"


def test_an_upgrade_makes_a_project_s_stages_stale(run, tmp_path):
    import shutil

    site = tmp_path / "site"
    shutil.copytree(package_link.PACKAGE, site / "raggededge")
    desk, env = small_project(tmp_path / "desk"), {"PYTHONPATH": str(site)}
    run("dvc", "repro", "validate", cwd=desk, env=env)
    assert "up to date" in run("dvc", "status", "package", "ingest", "validate", cwd=desk).stdout
    with (site / "raggededge/data/validation.py").open("a") as source:
        source.write("# A later release.\n")
    stale = json.loads(run("dvc", "status", "--json", "ingest", "validate", cwd=desk).stdout)
    assert set(stale) == {"ingest", "validate"}


def test_a_code_page_and_a_bare_date_are_named(tmp_path):
    file, text = tmp_path / "params.yaml", (DEFAULT / "params.yaml").read_text()
    file.write_bytes(f"# Prévision\n{text}".encode("cp1252"))
    with pytest.raises(rg.RaggedEdgeError, match=r"line 1\. Save it as UTF-8"):
        load_params(file)
    file.write_text(text.replace("as_of: null", "as_of: 2026-07-31"))
    with pytest.raises(rg.RaggedEdgeError, match='Write as_of: "2026-07-31"'):
        check_dates_are_quoted(file)


def test_a_released_user_s_program_fits_and_project_still_work(run, shared):
    for check in sorted(shared.glob("released/*/check.py")):
        assert "still works" in run(sys.executable, check).stdout
