"""Opschoor and van Dijk: slow EM in low-noise factor models, and the adaptive remedy.

The two CSV files hold the paper's figures. It prints the simulations' two-step and EM results as
ratios to adaptive EM; they are divided out here, so they carry up to 0.02 of rounding.
"""

from functools import partial

from raggededge.studies.adaptive_em import nowcasts, tables

PARTS = {
    **{name: partial(tables.simulate, name) for name in tables.TABLES},
    **{name: partial(nowcasts.compare, name) for name in nowcasts.TABLES},
    "likelihood": nowcasts.likelihood_paths,
}
