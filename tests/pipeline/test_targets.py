"""Three targets in one project, under real DVC. The tests share it and run in order."""

import json
from contextlib import chdir

import pandas as pd
import pytest
from desk import MODELS, Desk
from project import change_params, stages

import raggededge as rg
from raggededge.pipeline import scheduled
from raggededge.pipeline.params import load_params
from raggededge.pipeline.record.entries import Record

MAIN = [
    "ingest",
    "validate",
    "vintage",
    "estimate",
    "backtest",
    "benchmarks",
    "nowcast",
    "evaluate",
    "news",
    "index",
    "bootstrap",
    "uncertainty",
]
ONE = {"one": MODELS["one"]}
TARGETS = {
    "employment": {"series": "jobs", "models": ONE},
    "ip": {"models": {"ar": {"kind": "ar1"}}, "units": "yoy", "backtest": {"start": "2019-01"}},
}


def daily(project):
    ran = scheduled.update(project, scheduled.reproduce, scheduled.reproduce)[0]
    return set(ran), Record(project / "data/history").publications()


@pytest.fixture(scope="module")
def project(tmp_path_factory, run):
    with chdir(folder := tmp_path_factory.mktemp("targets")):
        Desk().params(
            data={"folder": "data/own", "target": "gdp", "start": None, "as_of": None},
            models=ONE,
            pool={"members": ["one"]},
            evaluate={"benchmarks": [], "samples": {}},
            index={"start": "2018-01"},
            uncertainty={"replications": 2},
            targets=TARGETS,
        )
        stages(*MAIN)  # in this process, which is quicker
    run("dvc", "commit", "--force", "package", *MAIN, cwd=folder)
    run("dvc", "repro", cwd=folder)
    return folder


def test_each_target_has_its_backtest_report_and_row_of_the_overview(project):
    overview = pd.read_excel(project / "reports/tables.xlsx", "Every target", header=1)
    assert list(overview["name"]) == ["Real GDP", "Employment", "Production"]
    for row, name in enumerate(TARGETS, 1):
        folder = project / "reports/targets" / name
        assert overview["mean"][row] == pytest.approx(
            pd.read_csv(folder / "nowcast.csv")["mean"][0]
        )
        assert overview["name"][row] in (folder / "brief.html").read_text("utf-8")
        assert f'href="targets/{name}/report.html"' in (project / "reports/report.html").read_text()
    assert "M(0)" in set(pd.read_csv(project / "reports/targets/ip/scores.csv")["horizon"])
    assert overview["units"][2] == "% growth on the year"


def test_the_schedule_reruns_one_changed_target_and_publishes_all(project, run):
    change_params(project, targets=TARGETS | {"ip": TARGETS["ip"] | {"models": ONE}})
    ran, record = daily(project)
    assert ran - {"vintage"} == {
        "target-fit@ip",
        "target-evaluate@ip",
        "target-report@ip",
        "report",
    }
    assert [(one.target, one.units) for one in record] == [
        ("gdp", None),
        ("jobs", None),
        ("ip", "yoy"),
    ]
    assert "up to date" in run("dvc", "status", cwd=project).stdout

    change_params(project, models={"one": MODELS["two"]})
    stale = json.loads(run("dvc", "status", "--json", cwd=project).stdout)
    assert set(stale) == {"estimate@one", "backtest@one", "nowcast", "evaluate", "news", "report"}


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ({"jobs": {"model": {}}}, "targets.jobs: Unknown key 'model'. Did you mean 'models'"),
        ({"jobs": {"backtest": {"strat": 1}}}, "targets.jobs, backtest: .* mean 'start'"),
        ({"jobs": {"pool": {"members": ["one"]}}}, "targets.jobs.pool: Unknown model 'one'"),
        ({"output": {"series": "gdp"}}, "gdp is a target twice"),
        ({"../jobs": None}, "should match pattern"),
    ],
)
def test_a_fault_names_its_target(project, tmp_path, targets, message):
    (tmp_path / "params.yaml").write_bytes((project / "params.yaml").read_bytes())
    change_params(tmp_path, targets=targets)
    with pytest.raises(rg.RaggedEdgeError, match=message):
        load_params(tmp_path / "params.yaml")
