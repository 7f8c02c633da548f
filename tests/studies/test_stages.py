"""The studies' pipeline names every experiment, and its committed results are there."""

import pkgutil
from importlib import import_module
from pathlib import Path

import yaml
from dvc.repo import Repo

from raggededge import studies

ROOT = Path(__file__).parents[2]


def test_every_experiment_is_a_stage_whose_results_are_committed():
    quick, paper = (
        yaml.safe_load((ROOT / f"studies/{n}.yaml").read_text()) for n in ("params", "paper")
    )
    assert list(quick) == list(paper)
    with Repo(str(ROOT)) as repo:
        stages = [s for s in repo.index.stages if Path(s.path).parent.name == "studies"]
    papers = [found.name for found in pkgutil.iter_modules(studies.__path__) if found.ispkg]
    assert {tuple(stage.cmd.split()[2:4]) for stage in stages} == {
        (name.replace("_", "-"), part)
        for name in papers
        for part in import_module(f"{studies.__name__}.{name}").PARTS
    }
    declared = {Path(out.fs_path).parts[-2:] for stage in stages for out in stage.outs}
    assert declared == {path.parts[-2:] for path in ROOT.glob("reports/studies/[!q]*/[!.]*")}
