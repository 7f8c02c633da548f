"""The pairs of months that the monthly series tie together, and sums over them.

Series with equal gaps share their pairs. Pairs are numbered nearest first, so a series with a
short reach touches only the first few. A symmetric block by pair is stored as its lower triangle,
one entry a row: (factors (factors + 1) / 2, pairs).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raggededge.arrays import Floats, Ints
from raggededge.core.compiled import at, kernel

Numbers = NDArray[np.uint32]  # of pairs


class Pairs(NamedTuple):
    months: Ints  # (pairs, 2) the later and the earlier one
    of: Numbers  # (reach + 1, observations) pair with the observation d places before
    used: Ints  # (series, reach + 1) how many pairs a series touches within each reach


@kernel
def pair_months(bounds: Ints, month: Ints, months: int, reach: int) -> tuple[Ints, Pairs]:
    """The earliest month that each month is tied to, and the pairs."""
    earliest = np.arange(months)
    for i in range(len(bounds) - 1):
        for k in range(bounds[i], bounds[i + 1]):
            earliest[month[k]] = min(earliest[month[k]], month[max(k - reach, bounds[i])])
    offset, longest = np.zeros(months + 1, np.int64), 0
    for t in range(months):
        offset[t + 1] = offset[t] + t - earliest[t] + 1
        longest = max(longest, t - earliest[t])
    number = np.zeros(offset[months], np.int64)  # at first, one for a pair that is wanted
    for i in range(len(bounds) - 1):
        for d in range(reach + 1):
            for k in range(bounds[i] + d, bounds[i + 1]):
                number[at(offset[at(month[at(k)])] + month[at(k)] - month[at(k - d)])] = 1
    found, count = np.empty((number.sum(), 2), np.int64), 0
    for apart in range(longest + 1):
        for t in range(months):
            if apart <= t - earliest[t] and number[offset[t] + apart]:
                number[offset[t] + apart], found[count, 0], found[count, 1] = count, t, t - apart
                count += 1
    pair_of = np.zeros((reach + 1, len(month)), np.uint32)
    used = np.zeros((len(bounds) - 1, reach + 1), np.int64)
    for i in range(len(bounds) - 1):
        last = 0
        for d in range(reach + 1):
            for k in range(bounds[i] + d, bounds[i + 1]):
                pair = number[at(offset[at(month[at(k)])] + month[at(k)] - month[at(k - d)])]
                pair_of[d, at(k)], last = pair, max(last, pair + 1)
            used[i, d] = last
    return earliest, Pairs(found, pair_of, used)


@kernel
def accumulate(blocks: Floats, loadings: Floats, weights: Floats) -> None:
    """Add loadings × loadings' to each pair's block, with the pair's weight."""
    entry = 0
    for a in range(len(loadings)):
        for b in range(a + 1):
            product = loadings[a] * loadings[b]
            for p in range(len(weights) if product else 0):
                blocks[entry, p] += product * weights[p]
            entry += 1


@kernel
def contract(
    blocks: Floats, loadings: Floats, weights: Floats, total: Floats, forms: Floats
) -> None:
    """Write the blocks' weighted sum into `total`, and loadings' block loadings into `forms`."""
    for p in range(len(weights)):
        forms[p] = 0.0
    entry = 0
    for a in range(len(loadings)):
        for b in range(a + 1):
            product, summed = loadings[a] * loadings[b] * (1.0 if a == b else 2.0), 0.0
            for p in range(len(weights)):
                summed += weights[p] * blocks[entry, p]
                forms[p] += product * blocks[entry, p]
            total[a, b] = total[b, a] = summed
            entry += 1


@kernel
def add_blocks(
    origin: Ints, entries: Floats, factor_at: Ints, months: Ints, factors: int, blocks: Floats
) -> None:
    """Add the blocks to the matrix. Those off its diagonal count both sides, so are halved."""
    entry = 0
    for a in range(factors):
        for b in range(a + 1):
            for p in range(len(months)):
                row, column = factor_at[at(months[p, 0])], factor_at[at(months[p, 1])]
                share = blocks[entry, p] if row == column else 0.5 * blocks[entry, p]
                entries[at(origin[at(row + a)] + column + b)] += share
                if a != b and row != column:
                    entries[at(origin[at(row + b)] + column + a)] += share
            entry += 1


@kernel
def gather_blocks(
    origin: Ints, entries: Floats, factor_at: Ints, months: Ints, factors: int
) -> Floats:
    """The symmetric part of each pair's block in the matrix."""
    blocks, entry = np.empty((factors * (factors + 1) // 2, len(months))), 0
    for a in range(factors):
        for b in range(a + 1):
            for p in range(len(months)):
                row, column = factor_at[at(months[p, 0])], factor_at[at(months[p, 1])]
                value = entries[at(origin[at(row + a)] + column + b)]
                if a != b and row != column:
                    value = 0.5 * (value + entries[at(origin[at(row + b)] + column + a)])
                blocks[entry, p] = value
            entry += 1
    return blocks
