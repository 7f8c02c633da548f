"""Each stage is a process, so what it imports is paid for on every release day."""

import sys
from typing import get_args

import pytest
from project import small_project, stages

import raggededge as rg
from raggededge.models.units import UNITS
from raggededge.pipeline import package_link
from raggededge.pipeline.params_sections import SpeltUnits

DATA_STAGES = """
import sys
from raggededge.cli.commands.stage import command
for name in ("package", "ingest", "validate", "vintage"):
    command(name)
print(*sys.modules)
"""


def test_the_data_stages_load_neither_models_nor_figures(run, tmp_path):
    loaded = run(sys.executable, "-c", DATA_STAGES, cwd=small_project(tmp_path / "desk")).stdout
    assert "pandas" in loaded.split()
    assert not {"numba", "scipy", "pandera", "matplotlib"} & set(loaded.split())


def test_the_package_stage_refreshes_the_link_once(monkeypatch):
    calls = []
    monkeypatch.setattr(package_link, "refresh", lambda: calls.append("refresh"))
    stages("package")
    assert calls == ["refresh"]
    with pytest.raises(rg.RaggedEdgeError, match="Did you mean 'package'"):
        stages("pakage")


def test_params_take_every_unit():
    assert get_args(get_args(SpeltUnits)[0]) == UNITS
