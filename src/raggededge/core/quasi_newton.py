"""L-BFGS on the exact score, with an EM-type step between its two loops.

The iterations are compiled too, since on a small panel Python would cost as much as the passes.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core import coordinates, passes
from raggededge.core.compiled import kernel
from raggededge.core.coordinates import Coordinates
from raggededge.core.layout import Layout
from raggededge.core.passes import Data, PathScales, Score
from raggededge.core.system import System

MEMORY = 40
MOST_SHORTENINGS = 25

# Why a call of `ascend` ended.
UNFINISHED, SETTLED, NO_STEP_HELPS = range(3)


class Search(NamedTuple):
    """What lasts from one call of `ascend` to the next. It is changed in place."""

    point: Floats
    moves: Floats  # (MEMORY, coordinates) pair k is in row k modulo the memory
    changes: Floats  # of the slope, over those moves
    learnt: Ints  # (1,) pairs so far
    em_steps: Ints  # (1,) steps still to take before any pair is learnt

    @classmethod
    def starting_at(cls, point: Floats, em_steps: int) -> "Search":
        moves, changes = np.empty((2, MEMORY, len(point)))
        return cls(point, moves, changes, np.zeros(1, np.int64), np.full(1, em_steps, np.int64))


@kernel
def ascend(
    data: Data,
    layout: Layout,
    scales: PathScales,
    space: Coordinates,
    search: Search,
    iterations: int,
    tol: float,
) -> tuple[Floats, int]:
    """The log-likelihood at the start and after each iteration, and why they ended.

    It is settled when both the relative change and the gain still expected are below `tol`.
    """
    point, history = search.point, np.empty(iterations + 1)
    system = coordinates.system_at(space, point)
    solved = passes.solve(data, layout, system, scales, None)
    moved, slope, movable = point.copy(), np.zeros(len(point)), np.zeros(len(point))
    for done in range(iterations + 1):
        history[done] = loglik = solved.loglik
        if np.isnan(loglik):
            return history[: done + 1], NO_STEP_HELPS
        score = passes.score(data, layout, system, scales, None, solved)
        before, slope = slope, coordinates.slope_at(space, system, score.slopes)
        if done:
            _learn(search, moved, before, slope, movable)
        for j in range(len(point)):
            room = point[j] - space.lower[j] if slope[j] < 0 else space.upper[j] - point[j]
            movable[j] = space.free[j] and room > 1e-9
        direction, gain = _direction(space, search, system, score, slope, movable)
        if done:
            change = max(abs(loglik - history[done - 1]), abs(gain) / 2)
            if change < tol * (abs(loglik) + abs(history[done - 1])) / 2:
                return history[: done + 1], SETTLED
        if done == iterations:
            break
        # Back along the direction until the model is stationary and the likelihood has risen.
        # If that fails, the pairs are forgotten and the plain EM-type step is tried.
        here, shortenings = system, 0 if gain > 0 else MOST_SHORTENINGS
        while True:
            if shortenings == MOST_SHORTENINGS:
                if not search.learnt[0]:
                    return history[: done + 1], NO_STEP_HELPS
                search.learnt[0] = shortenings = 0
                direction, _ = _direction(space, search, here, score, slope, movable)
            promised = _move(space, point, direction, 0.4**shortenings, slope, moved)
            system = coordinates.system_at(space, moved)
            solved = passes.solve(data, layout, system, scales, None)
            if solved.loglik > loglik + max(1e-4 * promised, 0.0):
                break
            shortenings += 1
    return history, UNFINISHED


@kernel
def _direction(
    space: Coordinates, search: Search, system: System, score: Score, slope: Floats, movable: Floats
) -> tuple[Floats, float]:
    """The two loops of L-BFGS, and the slope along the result."""
    moves, changes, learnt = search.moves, search.changes, search.learnt[0]
    rest, shares, curvatures = np.empty(len(slope)), np.empty(MEMORY), np.empty(MEMORY)
    for j in range(len(rest)):
        rest[j] = slope[j] * movable[j]
    for k in range(learnt - 1, max(learnt - MEMORY, 0) - 1, -1):
        row, along, curvature = k % MEMORY, 0.0, 0.0
        for j in range(len(rest)):
            along += moves[row, j] * rest[j]
            curvature += moves[row, j] * changes[row, j]
        shares[row] = share = along / curvature
        curvatures[row] = curvature
        for j in range(len(rest)):
            rest[j] -= share * changes[row, j]
    for j in range(len(rest)):
        rest[j] *= movable[j]
    direction, gain = coordinates.em_direction(space, system, score, rest), 0.0
    for k in range(max(learnt - MEMORY, 0), learnt):
        row, along = k % MEMORY, 0.0
        for j in range(len(rest)):
            along += changes[row, j] * direction[j]
        share = shares[row] - along / curvatures[row]
        for j in range(len(rest)):
            direction[j] += share * moves[row, j]
    for j in range(len(rest)):
        direction[j] *= movable[j]
        gain += direction[j] * slope[j]
    return direction, gain


@kernel
def _move(
    space: Coordinates, point: Floats, direction: Floats, share: float, slope: Floats, moved: Floats
) -> float:
    """Write a share of the step, cut to one in its longest coordinate; return the linear gain."""
    longest, promised = 1.0, 0.0
    for j in range(len(point)):
        longest = max(longest, abs(direction[j]))
    for j in range(len(point)):
        target = point[j] + share / longest * direction[j]
        moved[j] = min(max(target, space.lower[j]), space.upper[j])
        promised += slope[j] * (moved[j] - point[j])
    return promised


@kernel
def _learn(search: Search, moved: Floats, before: Floats, after: Floats, movable: Floats) -> None:
    """Go to `moved`, and keep the pair if the slope fell along the way."""
    point, row, curvature = search.point, search.learnt[0] % MEMORY, 0.0
    for j in range(len(point)):
        curvature += (moved[j] - point[j]) * (before[j] - after[j]) * movable[j]
    search.em_steps[0] -= 1
    if search.em_steps[0] < 0 and curvature > 0:
        search.learnt[0] += 1
        for j in range(len(point)):
            search.moves[row, j] = moved[j] - point[j]
            search.changes[row, j] = (before[j] - after[j]) * movable[j]
    for j in range(len(point)):
        point[j] = moved[j]
