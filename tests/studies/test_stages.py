"""The committed tables: every experiment is a stage, locked to one commit, and near its paper."""

import pkgutil
import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from dvc.repo import Repo

from raggededge import studies

ROOT = Path(__file__).parents[2]


def test_every_experiment_is_a_stage_whose_results_are_committed_and_up_to_date():
    with Repo(str(ROOT)) as repo:
        stages = [s for s in repo.index.stages if Path(s.path).parent.name == "studies"]
        assert repo.status([str(ROOT / "studies/dvc.yaml")]) == {}
    packages = [found.name for found in pkgutil.iter_modules(studies.__path__) if found.ispkg]
    assert [name.replace("_", "-") for name in packages] == list(studies.PAPERS)
    assert {tuple(stage.cmd.split()[2:4]) for stage in stages} == {
        (paper, part) for paper in studies.PAPERS for part in studies.parts_of(paper)
    }
    declared = {Path(out.fs_path).parts[-2:] for stage in stages for out in stage.outs}
    assert declared == {path.parts[-2:] for path in ROOT.glob("reports/studies/[!q]*/[!.]*")}
    for stage in stages:
        (pins,), named = stage.deps, stage.cmd.split()[5::2]
        assert pins.params == ["code", *(f"data.{name}" for name in named)]


def published_cells(table):
    """With whether each is within 0.03 of the paper, or two standard errors of the difference."""
    rows = pd.read_csv(ROOT / f"reports/studies/adaptive-em/{table}.csv").dropna(subset="published")
    # The paper's means are of as many replications, so they have the same error.
    allowed = np.maximum(0.03, 2 * np.sqrt(2) * rows["error"])
    rows["agrees"] = (rows["value"] - rows["published"]).abs() <= allowed
    return rows.set_index(["method", "statistic", "T", "N"]).sort_index()


def test_table_1_agrees_with_the_paper_as_far_as_its_two_decimals_tell():
    cells, rounded = published_cells("table-1"), ("em", "persistence_rmse", 100, 20)
    assert len(cells) == 108 and list(cells.index[~cells["agrees"]]) == [rounded]
    # The paper prints 0.08 for adaptive EM and a ratio of 0.32, so EM's figure is at least this.
    assert abs(cells.loc[rounded, "value"] - 0.075 / 0.325) <= 0.03


def test_adaptive_em_s_cells_of_table_a2_agree_with_the_paper():
    assert published_cells("table-a2").loc["aem", "agrees"].tolist() == [True] * 30


@pytest.fixture
def pinned(run, tmp_path):
    """A repository with the script, a stand-in for the package, and a folder of data."""
    project, data = tmp_path / "project", tmp_path / "data"
    script, package = project / "studies/pinned.py", project / "src/raggededge"
    for folder in (script.parent, package, data):
        folder.mkdir(parents=True)
    script.write_bytes((ROOT / "studies/pinned.py").read_bytes())
    (package / "__init__.py").touch()
    (package / "__main__.py").write_text("import sys; print('committed', *sys.argv[1:4])")
    (data / "values.csv").write_text("1")
    author = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Start"]):
        run("git", *arguments, cwd=project)
    (package / "__main__.py").write_text("print('edited')")
    code = run("git", "rev-parse", "HEAD", cwd=project).stdout.strip()
    digest = runpy.run_path(str(script))["digest_of"](data)

    def call(*arguments, code=code, folder="../../data", expect=0):
        pins = {"code": code, "data": {"area": {"folder": folder, "digest": digest}}}
        script.with_name("params.yaml").write_text(yaml.safe_dump(pins))
        return run(sys.executable, script, *arguments, cwd=project, expect=expect)

    return call


def test_an_experiment_runs_the_pinned_commit_and_not_the_working_tree(pinned):
    assert pinned("paper", "part", "--folder", "area").stdout == "committed study paper part\n"
    assert pinned("--check").stderr == ""


@pytest.mark.parametrize("arguments", [["--check"], ["paper", "part", "--folder", "area"]])
def test_absent_or_changed_inputs_are_named_before_anything_runs(pinned, tmp_path, arguments):
    refusals = {
        "is absent": pinned(*arguments, folder="../../elsewhere", expect=1),
        "has no commit": pinned(*arguments, code="1" * 40, expect=1),
    }
    (tmp_path / "data/values.csv").write_text("2")
    refusals["not the pinned ones"] = pinned(*arguments, expect=1)
    for cause, done in refusals.items():
        assert cause in done.stderr and not done.stdout
