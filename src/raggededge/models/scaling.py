"""Standardisation, fixed at estimation so that later data is read in the same units."""

from dataclasses import dataclass

import numpy as np

from raggededge.core.compiled import Floats


@dataclass(frozen=True)
class Scaling:
    mean: Floats  # (series,)
    std: Floats  # (series,)

    @classmethod
    def of(cls, values: Floats) -> "Scaling":
        return cls(np.nanmean(values, axis=1), np.nanstd(values, axis=1, ddof=1))

    def apply(self, values: Floats) -> Floats:
        return (values - self.mean[:, None]) / self.std[:, None]
