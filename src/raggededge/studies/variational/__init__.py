"""Spånberg: the variational approximation beside Gibbs sampling.

published.csv holds the paper's figures, which are for Swedish data.
"""

from functools import partial

from raggededge.studies.variational.comparison import MODELS, compare, elbo_paths

PARTS = {**{size: partial(compare, size) for size in MODELS}, "elbo": elbo_paths}
