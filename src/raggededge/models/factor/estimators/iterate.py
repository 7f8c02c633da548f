"""The stopping rule, and the reasons that a fit gives for having stopped."""

from collections.abc import Iterator
from itertools import islice
from typing import TypeVar

from raggededge.models.factor.problem import Convergence

State = TypeVar("State")

NO_STEP_HELPS = "no step raises the likelihood further"


def iterate(
    steps: Iterator[tuple[State, float]], max_iter: int, tol: float
) -> tuple[State, Convergence]:
    """Run an estimator until the objective's relative change is below `tol`.

    `steps` yields the start and then each iteration without end: the state, and its objective.
    """
    state, objective = next(steps)
    history = [objective]
    for state, objective in islice(steps, max_iter):
        change, level = abs(objective - history[-1]), (abs(objective) + abs(history[-1])) / 2
        history.append(objective)
        if change < tol * level:
            return state, settled(history, tol)
    return state, out_of_iterations(history)


def settled(history: list[float], tol: float) -> Convergence:
    return Convergence(history, True, f"the relative change fell below {tol:g}")


def out_of_iterations(history: list[float]) -> Convergence:
    return Convergence(history, False, f"it reached max_iter = {len(history) - 1}")
