import io
import os
import shutil
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info

from raggededge import RaggedEdgeError
from raggededge.analysis.backtest import Exercise, backtest
from raggededge.files import shipped
from raggededge.models.benchmarks import BENCHMARKS
from raggededge.parallel import local, progress, run_tasks
from raggededge.parallel.fingerprint import PACKAGE
from raggededge.parallel.parts import Parts


@pytest.fixture(autouse=True)
def two_local_cores(monkeypatch):
    monkeypatch.delenv("RAGGEDEDGE_DASK", raising=False)
    monkeypatch.setenv("RAGGEDEDGE_WORKERS", "2")


def test_two_processes_give_the_serial_backtest(sample):
    data, exercise = sample.subset(sample.members("small")), Exercise("gdp", "2009Q3", "2010Q2")
    serial, spread = (backtest(data, BENCHMARKS, exercise, workers) for workers in (1, 2))
    pd.testing.assert_frame_equal(serial, spread, check_exact=True)


def test_short_work_starts_no_process(monkeypatch):
    monkeypatch.setattr(local, "Parallel", None)
    assert run_tasks(abs, range(-3, 2), label="") == [3, 2, 1, 0, 1]
    assert run_tasks(abs, [], label="") == []


def test_long_work_moves_to_processes_with_one_blas_thread_and_no_nested_pool(monkeypatch):
    parent = os.getpid()
    monkeypatch.setattr(local, "WORTHWHILE_SECONDS", 0)

    def task(_):
        inner = run_tasks(lambda _: os.getpid(), range(2), label="", workers=2)
        threads = {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}
        return os.getpid(), inner == [os.getpid()] * 2, threads == {1}

    pids, unnested, single = zip(*run_tasks(task, range(8), label=""), strict=True)
    assert pids[0] == parent and parent not in pids[1:]
    assert all(unnested) and all(single)


@pytest.mark.filterwarnings("ignore:A worker stopped")
def test_a_process_that_is_replaced_for_its_growth_has_a_successor():
    def grow(number):
        vars(os).setdefault("ballast", []).append(np.ones(45_000_000))
        time.sleep(1.1)  # The pool looks at most once a second.
        return number, os.getpid()

    numbers, pids = zip(*run_tasks(grow, range(6), label="", workers=2), strict=True)
    assert numbers == tuple(range(6)) and len(set(pids)) > 2


def test_a_worker_s_error_or_death_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run_tasks(lambda n: 1 / n, [1, 0], label="", workers=2)
    with pytest.raises(RaggedEdgeError, match="worker process died"):
        run_tasks(os._exit, [1, 1], label="", workers=2)


def test_bad_settings_name_their_cause(monkeypatch, tmp_path):
    lock = threading.Lock()
    with pytest.raises(RaggedEdgeError, match="cannot be sent"):
        run_tasks(lambda _: lock, [1, 2], label="")
    with pytest.raises(RaggedEdgeError, match="must return an array"):
        run_tasks(str, [1], label="", resume=tmp_path)
    monkeypatch.setenv("RAGGEDEDGE_WORKERS", "many")
    with pytest.raises(RaggedEdgeError, match="RAGGEDEDGE_WORKERS must be a whole number"):
        run_tasks(abs, [1], label="")


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_gets_the_bar(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    run_tasks(time.sleep, [0.1] * 3, label="Draws [a]", workers=1)
    text = screen.getvalue()
    assert ("Draws [a]" in text and "3/3" in text) if terminal else not text


SCRIPT = """
import os
from pathlib import Path
import raggededge as rg
from raggededge.analysis.backtest import Exercise, backtest
from raggededge.models.benchmarks import BENCHMARKS

class UsersModel:
    def forecast(self, panel, target, months):
        if str(panel.as_of.year) == os.environ["CRASH"]:
            os._exit(9)
        print(panel.as_of.year, flush=True)
        return BENCHMARKS["ar1"].forecast(panel, target, months)

data, exercise = rg.load("sample").subset(["gdp"]), Exercise("gdp", "2001Q1", "2006Q4")
backtest(data, {"users": UsersModel()}, exercise, 1, resume=Path("parts")).to_csv("out.csv")
"""


def test_a_killed_backtest_resumes_in_a_new_process(tmp_path, run, sample):
    # A copy, since any edit to the source between the two runs rightly discards the parts.
    shutil.copytree(PACKAGE, tmp_path / "raggededge", ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copytree(shipped("data/sample"), tmp_path / "sample")
    (tmp_path / "job.py").write_text(SCRIPT)
    run(sys.executable, "job.py", cwd=tmp_path, env={"CRASH": "2005"}, expect=9)
    years = run(sys.executable, "job.py", cwd=tmp_path, env={"CRASH": ""}).stdout.split()
    assert set(years) == {"2004", "2005", "2006", "2007"}
    exercise = Exercise("gdp", "2001Q1", "2006Q4")
    whole = backtest(sample.subset(["gdp"]), {"users": BENCHMARKS["ar1"]}, exercise, 1)
    assert (tmp_path / "out.csv").read_text() == whole.to_csv()
    assert not (tmp_path / "parts").exists()


@pytest.mark.parametrize("change", ["nothing", "input", "tasks", "code", "damage"])
def test_only_sound_parts_of_the_same_work_are_reused(tmp_path, monkeypatch, capsys, change):
    source, scale, tasks = tmp_path / "helper.py", np.ones(2), [0, 1, 2]
    source.write_text("a = 1")
    monkeypatch.setitem(sys.modules, "helper", type(sys)("helper"))
    sys.modules["helper"].__file__ = str(source)

    def draw(seed):
        if str(seed) == os.environ["INTERRUPT"]:
            raise KeyboardInterrupt
        print(seed)
        return scale * seed, np.array("text")

    monkeypatch.setenv("INTERRUPT", "2")
    with pytest.raises(KeyboardInterrupt):
        run_tasks(draw, tasks, label="", workers=1, resume=tmp_path / "parts")
    capsys.readouterr()
    monkeypatch.setenv("INTERRUPT", "")
    scale[0] += change == "input"
    tasks[0] += 5 * (change == "tasks")
    source.write_text("a = 2" if change == "code" else "a = 1")
    for part in tmp_path.glob("parts/*/*.npz") if change == "damage" else ():
        part.write_bytes(part.read_bytes()[:-40])
    results = run_tasks(draw, tasks, label="", workers=1, resume=tmp_path / "parts")
    assert len(capsys.readouterr().out.split()) == (1 if change == "nothing" else 3)
    np.testing.assert_equal(results, [draw(seed) for seed in tasks])


def test_parts_of_format_version_1_open():
    expected = {0: {"draws": np.arange(3.0), "failure": np.array(["", "no"])}}
    np.testing.assert_equal(Parts(Path(__file__).parent / "parts-v1", 2).load(), expected)
