"""raggededge beside statsmodels and nowcastbox: the same panel and model, on one thread."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from functools import partial
from io import BytesIO
from pathlib import Path
from unittest.mock import patch

from threadpoolctl import threadpool_limits

import raggededge as rg
from benchmarks import nyfed
from benchmarks.peers import Nowcastbox, Statsmodels, exact_loglik, fit_nowcastbox, fit_statsmodels
from benchmarks.timing import SHARED, children_cpu, duration, fastest, print_table
from raggededge.analysis.backtest import Exercise, backtest
from raggededge.core import quasi_newton

ROOT = Path(__file__).parents[1]
SIZES = ((10, 1, "small"), (36, 2, "medium"), (79, 2, "large"))
FIRST_RELEASE = "0185b55"


def row(work, ours, statsmodels, nowcastbox):
    times = {"raggededge": ours, "statsmodels": statsmodels, "nowcastbox": nowcastbox}
    shown = {name: duration(seconds) for name, seconds in times.items()}
    return {"work": work, **shown, "times faster": f"{min(statsmodels, nowcastbox) / ours:.0f}"}


def likelihoods(label, fit, statsmodels, nowcastbox):
    ends = {"raggededge": fit.loglik, "statsmodels": statsmodels}
    ends["nowcastbox"] = nowcastbox.loglikelihood
    return {"log-likelihood": label, **{name: f"{value:.0f}" for name, value in ends.items()}}


def per_iteration(fit, few, many, repeats=2):
    """The difference of two runs leaves the set-up out."""
    short, long = (fastest(partial(fit, count), repeats)[0] for count in (few, many))
    return (long - short) / (many - few)


def bundled_panel(count, series_set):
    panel = rg.sample().panel("2020-02", series_set, "1991-01")
    return panel.select(panel.series[:count])


def compare_size(count, factors, series_set, ends):
    panel, model, size = bundled_panel(count, series_set), rg.DFM(factors), f"{count}, {factors}"
    start = model.fit(panel, "two-step")
    smoother = start.problem.smoother()
    peers = (
        per_iteration(lambda n: fit_statsmodels(panel, factors, maxiter=n, tolerance=0), 2, 10),
        per_iteration(
            lambda n: fit_nowcastbox(panel, factors, "gdp", max_iter=n, tol=1e-300), 2, 10
        ),
    )
    one_pass = fastest(lambda: smoother.run(start.estimate.system).score, 200)[0]
    yield row(f"likelihood and score ({size})", one_pass, *peers)
    em = per_iteration(lambda n: model.fit(panel, "em", max_iter=n, tol=0), 2, 102, 4)
    yield row(f"`em` iteration ({size})", em, *peers)
    ours, fit = fastest(lambda: model.fit(panel))
    first, theirs = fastest(lambda: fit_statsmodels(panel, factors), 2)
    second, other = fastest(lambda: fit_nowcastbox(panel, factors, "gdp"))
    ends.append(likelihoods(size, fit, exact_loglik(panel, factors, theirs), other))
    yield row(f"converged `ml` fit ({size})", ours, first, second)


def compare_blocks(ends):
    with tempfile.TemporaryDirectory() as folder:
        data = nyfed.load(SHARED, Path(folder))
    old, new = (data.panel(day, start="2000-01") for day in ("2016-09-30", "2016-10-31"))
    ours, fit = fastest(lambda: rg.DFM(1).fit(old), 3)
    first, theirs = fastest(lambda: fit_statsmodels(old, 1), 1)
    second, other = fastest(lambda: fit_nowcastbox(old, 1, nyfed.TARGET, new.last_month + 3), 1)
    ends.append(likelihoods("four blocks", fit, exact_loglik(old, 1, theirs), other))
    yield row("four-block fit", ours, first, second)
    news = fastest(lambda: fit.news(old, new, target=nyfed.TARGET, period="2016Q4"))[0]
    peers = [fastest(work, 2)[0] for work in nyfed.peer_news(theirs, other, old, new)]
    yield row("four-block news", news, *peers)


def backtest_of(model):
    data = rg.load(SHARED / "data/euro-area")
    data, exercise = data.subset(data.members("small")), Exercise("gdp", "2006Q1", "2019Q4")
    return partial(backtest, data, {"model": model}, exercise, workers=1)


def against_peers(quick, ends):
    for size in SIZES:
        yield from compare_size(*size, ends)
    if SHARED.is_dir():
        yield from compare_blocks(ends)
    if SHARED.is_dir() and not quick:
        models = (rg.DFM(2), 2), (Statsmodels(2), 1), (Nowcastbox(2), 1)
        times = [fastest(backtest_of(model), repeats)[0] for model, repeats in models]
        yield row("backtest, 172 origins", *times)


def profile(label, work):
    """How the time divides between the compiled search and the Python around it."""
    ascend, calls = quasi_newton.ascend, []

    def timed(*arguments):
        start = time.process_time()
        history, ending = ascend(*arguments)
        calls.append((time.process_time() - start, len(history) - 1))
        return history, ending

    def once():
        calls.clear()
        return fastest(work, 1)[0], *map(sum, zip(*calls, strict=True))

    with patch.object(quasi_newton, "ascend", timed):
        whole, search, iterations = min(once() for _ in range(5))
    times = {"compiled search": search, "all the rest": whole - search}
    return {"work": label, "iterations": iterations, **{k: duration(v) for k, v in times.items()}}


def profiles():
    for count, factors, series_set in SIZES:
        work = partial(rg.DFM(factors).fit, bundled_panel(count, series_set))
        yield profile(f"converged `ml` fit ({count}, {factors})", work)
    if SHARED.is_dir():
        yield profile("backtest, 172 origins", backtest_of(rg.DFM(2)))


def pool_backtests():
    """The whole command, with the default pool of each version."""
    threads = ("RAGGEDEDGE_WORKERS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    command = [sys.executable, "-m", "raggededge", "backtest", SHARED / "data/economies/germany"]
    archive = subprocess.check_output(["git", "archive", "--format=zip", FIRST_RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as scratch:
        zipfile.ZipFile(BytesIO(archive)).extractall(scratch)
        for label, checkout in (("this version", ROOT), (FIRST_RELEASE, Path(scratch))):
            env = os.environ | dict.fromkeys(threads, "1") | {"PYTHONPATH": str(checkout / "src")}
            for first, last in (("2019Q1", "2019Q4"), ("2008Q1", "2040Q4")):  # The first compiles.
                used, span = children_cpu(), ["--start", first, "--end", last]
                subprocess.run(
                    command + span, cwd=scratch, env=env, capture_output=True, check=True
                )
            yield {"default pool on Germany": label, "CPU": duration(children_cpu() - used)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="skip the long backtests")
    quick, ends = parser.parse_args().quick, []
    warnings.simplefilter("ignore")
    rg.DFM(1).fit(bundled_panel(10, "small"))  # Load the compiled code, and with it BLAS.
    with threadpool_limits(1):
        print_table(against_peers(quick, ends))
        print_table(ends)
        print_table(profiles())
    if SHARED.is_dir() and not quick:
        print_table(pool_backtests())


if __name__ == "__main__":
    main()
