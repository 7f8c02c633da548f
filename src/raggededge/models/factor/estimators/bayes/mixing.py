"""Whether chains agree, and how many independent draws they are worth."""

import numpy as np

from raggededge.arrays import Floats


def worst(draws: Floats) -> tuple[float, float]:
    """The largest split R-hat and the smallest effective size among (chain, draw, ...)."""
    half = draws.shape[1] // 2
    flat = draws.reshape(*draws.shape[:2], -1)
    split = np.concatenate([flat[:, :half], flat[:, -half:]])
    split = split[:, :, np.ptp(split, axis=(0, 1)) > 0]
    within = split.var(axis=1, ddof=1).mean(axis=0)
    total = within * (half - 1) / half + split.mean(axis=1).var(axis=0, ddof=1)
    spectrum = np.abs(np.fft.rfft(split - split.mean(axis=1, keepdims=True), 2 * half, axis=1)) ** 2
    covariances = np.fft.irfft(spectrum.mean(axis=0), axis=0)[: half // 2 * 2] / half
    correlations = 1 - (within - covariances) / total
    # Geyer: sum neighbouring lags in pairs for as long as they stay positive and fall.
    pairs = np.minimum.accumulate(correlations[::2] + correlations[1::2]).clip(0)
    sizes = len(split) * half / np.maximum(2 * pairs.sum(axis=0) - 1, 0.1)
    return float(np.sqrt(total / within).max()), float(sizes.min())
