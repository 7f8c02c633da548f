"""How often 95% factor bands cover the truth, with 50 series over 100 months."""

import numpy as np
import pandas as pd

import raggededge as rg
from benchmarks.timing import print_table
from raggededge.analysis.uncertainty.bootstrap import bootstrap
from raggededge.core.simulate import simulate
from raggededge.core.system import System
from raggededge.parallel import run_tasks

SERIES, MONTHS, SAMPLES, REPLICATIONS = 50, 100, 300, 40


def covered(seed):
    rng = np.random.default_rng(seed)
    loadings, variances = rng.uniform(0, 1, (SERIES, 1)), rng.uniform(0.1, 2, SERIES)
    system = System(loadings, np.array([[0.7]]), np.eye(1), np.zeros(SERIES), variances)
    values, truth = simulate(system, [np.ones(1)] * SERIES, MONTHS, rng)
    frame = pd.DataFrame(values.T, pd.period_range("2000-01", periods=MONTHS, freq="M"))
    fit = rg.DFM(1, idiosyncratic="iid").fit(rg.Panel.from_frames(frame), tol=1e-6)
    bands = bootstrap(fit, replications=REPLICATIONS, seed=seed).factors
    misses = np.abs(bands["mean"] - truth[:, 0])
    return [(misses < 1.96 * bands[column]).mean() for column in ("std", "total_std")]


if __name__ == "__main__":
    shares = pd.DataFrame(run_tasks(covered, range(SAMPLES), label="Coverage"))
    names = ("plug-in", "with parameter uncertainty")
    rows = zip(names, shares.mean(), shares.sem(), strict=True)
    print_table(
        [{"bands": n, "cover": f"{m:.1%}", "Monte Carlo error": f"{e:.1%}"} for n, m, e in rows]
    )
