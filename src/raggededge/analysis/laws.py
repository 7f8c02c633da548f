"""The densities of a backtest's rows, one period each: their figures, and their form as text."""

import json
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from raggededge.analysis.density import DENSITY_SCORES, density_scores
from raggededge.arrays import Floats
from raggededge.models.predictive import SUMMARY, Predictive

NUMBERS = (*SUMMARY, *DENSITY_SCORES)
LAW = "law"  # the column that holds a forecast's whole density, from which pools are mixed
MOST_COMPONENTS = 20_000  # of all the laws that are scored at once


def numbers(laws: Sequence[Predictive | None], actuals: Floats) -> Floats:
    """(laws, NUMBERS), NaN without a law. Laws of one size are scored together, for speed."""
    table = np.full((len(laws), len(NUMBERS)), np.nan)
    by_size: dict[int, dict[int, Floats]] = defaultdict(dict)
    for row, law in enumerate(laws):
        if law is not None:
            by_size[len(law.means)][row] = _parts(law)
    for size, alike in by_size.items():
        places, step = list(alike), max(MOST_COMPONENTS // size, 1)
        for rows in (places[first : first + step] for first in range(0, len(places), step)):
            law = Predictive(*np.stack([alike[row] for row in rows], axis=-1))
            table[rows] = np.hstack([law.summary(), density_scores(law, actuals[rows])])
    return table


def law_text(law: Predictive | None) -> str:
    """To the last digit."""
    return "" if law is None else json.dumps(_parts(law).tolist())


def law_from_text(text: str) -> Predictive | None:
    return Predictive(*np.array(json.loads(text))[:, :, None]) if text else None


def _parts(law: Predictive) -> Floats:
    return np.array([law.means, law.stds, law.shares], dtype=float)[:, :, 0]
