"""How time and memory grow with the panel. Each case runs in a process of its own."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import raggededge as rg
from benchmarks.timing import duration, fastest, print_table
from raggededge.data.catalog import Entry

# Monthly series, months, quarterly series, series with a ten-year hole.
CASES = [
    (100, 360, 1, 0), (1000, 360, 1, 0), (100, 3600, 1, 0), (1000, 720, 1, 0),
    (100, 360, 10, 0), (100, 360, 50, 0), (100, 360, 1, 1), (100, 360, 1, 50),
]  # fmt: skip


def simulate(monthly, months, quarterly, holed):
    rng, count = np.random.default_rng(0), monthly + quarterly
    factors = lfilter([1], [1, -0.7], rng.normal(size=(2, months)))
    values = rng.normal(size=(count, 2)) @ factors
    values += lfilter([2], [1, -0.4], rng.normal(size=(count, months)))
    values[monthly:] = lfilter(np.array([1, 2, 3, 2, 1]) / 3, [1], values[monthly:])
    values[monthly:, np.arange(months) % 3 != 2] = np.nan
    for row, start in enumerate(rng.integers(10, months - 130, holed)):
        values[row, start : start + 120] = np.nan
    entries = tuple(Entry(f"s{i}", "M" if i < monthly else "Q") for i in range(count))
    return rg.Panel(entries, values, -months // 2, pd.Timestamp(0))


def measure(case):
    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    rg.DFM(2).fit(simulate(10, 240, 1, 0))
    before, panel = peak(), simulate(*case)
    seconds, fit = fastest(lambda: rg.DFM(2).fit(panel), 2)
    smoother = fit.problem.smoother()
    names = ("monthly series", "months", "quarterly series", "series with a hole")
    return dict(zip(names, case, strict=True)) | {
        "one pass": duration(fastest(lambda: smoother.run(fit.estimate.system).score, 40)[0]),
        "fit": duration(seconds),
        "peak memory": f"{peak():.0f} MB",
        "of which the panel's": f"{peak() - before:.0f} MB",
    }


def main():
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(pool.map(measure, CASES))


if __name__ == "__main__":
    main()
