"""The Bayesian VAR in pseudo-real time: alone, and as one more member of the default pool."""

import sys

import pandas as pd

import raggededge as rg
from benchmarks.timing import SHARED, print_table
from raggededge.analysis.backtest import Exercise, replay
from raggededge.analysis.pooling import pool_forecasts
from raggededge.data import periods
from raggededge.models.defaults import START

FIRST_QUARTERS = {"canada": "2006Q1", "germany": "2008Q1", "spain": "2008Q1"}


def measure(economy):
    data, pool = rg.load(SHARED / "data/economies" / economy), rg.Pool()
    first, last = FIRST_QUARTERS[economy], periods.label(data.outcomes("gdp").index[-1], "Q")
    table = replay(data, pool.members | {"bvar": "bvar"}, Exercise("gdp", first, last, START))
    pools = {"default": [*pool.members], "both": [*pool.members, "bvar"]}
    tables = [pool_forecasts(table, it, "equal").assign(model=name) for name, it in pools.items()]
    samples = {"to 2019": (first, "2019Q4"), "to the end": (first, last)}
    scores = rg.score(
        pd.concat([table.query("model == 'bvar'"), *tables], ignore_index=True), samples
    )
    for sample, rows in scores.query("horizon == 'average'").groupby("sample"):
        rows = rows.set_index("model")
        yield {
            "economy": f"{economy}, {sample}",
            **rows["relative_rmsfe"].map("{:.3f}".format),
            "CRPS, both over default": f"{rows['crps']['both'] / rows['crps']['default']:.3f}",
            "bvar's 90% band": f"{rows['coverage_90']['bvar']:.0%}",
            "bvar's failures": rows["failures"]["bvar"],
        }


if __name__ == "__main__":
    print_table(row for economy in sys.argv[1:] or FIRST_QUARTERS for row in measure(economy))
