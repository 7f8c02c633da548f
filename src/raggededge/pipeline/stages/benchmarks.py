"""Forecast with the benchmarks at every past origin."""

from raggededge.analysis.backtest import backtest
from raggededge.models.benchmarks import find_benchmark
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params
from raggededge.sources.folder import load
from raggededge.tables import write_csv


def run(params: Params) -> None:
    chosen = {name: find_benchmark(name) for name in ["mean", *params.evaluate.benchmarks]}
    write_csv(
        backtest(
            load(paths.ESTIMATION / "dataset"),
            chosen,
            params.exercise,
            resume=paths.DERIVED / "unfinished",
        ),
        paths.BENCHMARKS,
    )
