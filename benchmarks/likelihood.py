"""Where each estimator ends on Bańbura and Modugno's data, beside statsmodels at its defaults."""

import raggededge as rg
from benchmarks.peers import exact_loglik, fit_statsmodels
from benchmarks.timing import SHARED, print_table


def rows():
    data = rg.load(SHARED / "data/euro-area-2009")
    for size in ("small", "medium", "large"):
        panel = data.panel(series_set=size, start="1993-01")
        for factors in (1, 2):
            ends = {
                m: rg.DFM(factors).fit(panel, m).loglik for m in ("two-step", "em", "aem", "ml")
            }
            theirs = fit_statsmodels(panel, factors)
            ends["statsmodels"] = exact_loglik(panel, factors, theirs)
            ends["its own llf"] = theirs.llf
            yield {"set": size, "factors": factors, **{m: f"{v:.1f}" for m, v in ends.items()}}


if __name__ == "__main__":
    print_table(rows())
