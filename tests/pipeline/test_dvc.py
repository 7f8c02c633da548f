"""The pipeline under real DVC. The tests share one project and run in order."""

import json
import re
import shutil

import pytest
from project import SMALL, change_params, small_project

from raggededge.pipeline.record.entries import Record


@pytest.fixture(scope="module")
def project(tmp_path_factory, run):
    folder = small_project(tmp_path_factory.mktemp("desk") / "project")
    run("dvc", "remote", "add", "--default", "store", folder.parent / "store", cwd=folder)
    run("dvc", "repro", cwd=folder)
    run("raggededge", "publish", "--note", "First", cwd=folder)
    run("git", "add", "--all", cwd=folder)
    run("git", "commit", "--message", "First nowcast", cwd=folder)
    run("dvc", "push", cwd=folder)
    return folder


def stages_run(done):
    return set(re.findall(r"Running stage '(.*)'", done.stdout))


def results(folder):
    files = (path for path in (folder / "reports").rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_a_second_run_does_nothing(project, run):
    assert stages_run(run("dvc", "repro", cwd=project)) == set()


def test_a_clone_pulls_the_same_report_and_computes_it_again_from_scratch(project, run, tmp_path):
    run("git", "clone", project, tmp_path / "clone")
    run("dvc", "pull", cwd=tmp_path / "clone")
    assert results(tmp_path / "clone") == results(project)
    assert len(Record(tmp_path / "clone/data/history").publications()) == 1
    for folder in ("reports", "data/derived", ".dvc/cache"):
        shutil.rmtree(tmp_path / "clone" / folder)
    assert "estimate@one" in stages_run(run("dvc", "repro", cwd=tmp_path / "clone"))
    assert results(tmp_path / "clone") == results(project)


def test_changing_one_model_reruns_only_what_depends_on_it(project, run):
    change_params(project, models=SMALL["models"] | {"two": {"factors": 1, "method": "two-step"}})
    downstream = {"bootstrap", "uncertainty", "nowcast", "evaluate", "news", "report"}
    assert (
        stages_run(run("dvc", "repro", cwd=project))
        == {"estimate@two", "backtest@two"} | downstream
    )

    diff = json.loads(run("dvc", "metrics", "diff", "--json", cwd=project).stdout)
    assert {name.rpartition("/")[2] for name in diff} == {
        "fit-two.json",
        "nowcast.json",
        "accuracy.json",
    }
    run("dvc", "plots", "diff", cwd=project)
    assert "track-record" in (project / "dvc_plots/index.html").read_text()

    assert len(Record(project / "data/history").publications()) == 1
    assert "The change to the model two (factors)" in (project / "reports/summary.md").read_text()


def test_an_experiment_is_never_a_baseline(project, run):
    summary = (project / "reports/summary.md").read_text()
    run("git", "commit", "--all", "--message", "One factor", cwd=project)
    run("dvc", "exp", "run", "--set-param", "models.two.factors=3", "news", cwd=project)
    assert "dvc exp run" in run("raggededge", "publish", cwd=project, expect=1).stderr
    run("git", "checkout", ".", cwd=project)
    assert "Run `dvc repro`" in run("raggededge", "publish", cwd=project, expect=1).stderr
    run("dvc", "repro", cwd=project)
    assert (project / "reports/summary.md").read_text() == summary


def test_an_old_commit_gives_back_its_report(project, run, tmp_path):
    first = run("git", "show", "HEAD~1:reports/summary.md", cwd=project).stdout
    run("dvc", "push", cwd=project)
    run("git", "clone", project, tmp_path / "clone")
    run("git", "checkout", "HEAD~1", cwd=tmp_path / "clone")
    run("dvc", "pull", cwd=tmp_path / "clone")
    params_hash = re.findall(r"\b[0-9a-f]{12}\b", first)[-1]
    assert params_hash in (tmp_path / "clone/reports/report.html").read_text()
    assert params_hash not in (project / "reports/report.html").read_text()


def test_a_misspelt_key_fails_briefly_and_leaves_the_last_report(project, run):
    before = (project / "reports/report.html").read_bytes()
    change_params(project, models=SMALL["models"] | {"two": {"factros": 1}})
    assert "Did you mean 'factors'" in run("dvc", "repro", cwd=project, expect=255).stderr
    assert (project / "reports/report.html").read_bytes() == before
