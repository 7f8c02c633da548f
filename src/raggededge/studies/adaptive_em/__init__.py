"""Opschoor and van Dijk: slow EM in low-noise factor models, and the adaptive remedy.

The two CSV files hold the paper's figures. It prints the simulations' two-step and EM results as
ratios to adaptive EM; they are divided out here, so they carry up to 0.02 of rounding.
"""

from functools import partial

from raggededge.studies.adaptive_em.nowcasts import TABLES as NOWCAST_TABLES
from raggededge.studies.adaptive_em.nowcasts import compare, likelihood_paths
from raggededge.studies.adaptive_em.tables import TABLES, simulate

PARTS = {
    **{name: partial(simulate, name) for name in TABLES},
    **{name: partial(compare, name) for name in NOWCAST_TABLES},
    "likelihood": likelihood_paths,
}
