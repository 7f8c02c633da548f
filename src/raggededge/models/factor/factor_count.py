"""The number of factors, by Bai and Ng's information criteria."""

import numpy as np
import pandas as pd

from raggededge.arrays import Floats

MOST_FACTORS = 8


def criteria(values: Floats) -> pd.DataFrame:
    """ICp1 to ICp3 by number of factors, for a standardised panel (series, months).

    They take the series that have at least half their months, with zeros for the rest.
    """
    shares = (~np.isnan(values)).mean(axis=1)
    filled = np.nan_to_num(values[shares >= min(0.5, shares.max())])
    series, months = filled.shape
    # With few series the criteria always prefer the most factors allowed, so that limit is low.
    counts = np.arange(1, max(min(MOST_FACTORS, min(series, months) // 4), 1) + 1)
    explained = np.linalg.svd(filled, compute_uv=False) ** 2
    fit = np.log(np.maximum(explained.sum() - explained.cumsum()[counts - 1], 1e-300) / filled.size)
    share, shorter = (series + months) / filled.size, min(series, months)
    penalties = {
        "icp1": -share * np.log(share),
        "icp2": share * np.log(shorter),
        "icp3": np.log(shorter) / shorter,
    }
    table = {name: fit + counts * penalty for name, penalty in penalties.items()}
    return pd.DataFrame(table, pd.Index(counts, name="factors"))


def choose_factors(values: Floats) -> int:
    """By ICp2, the most sparing of the three."""
    return int(criteria(values)["icp2"].idxmin())
