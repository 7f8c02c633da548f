"""Gibbs sampling of the same model and prior, in several chains."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Annotated, Any

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.core.system import System
from raggededge.data import periods
from raggededge.errors import RaggedEdgeError
from raggededge.models.factor.estimators import Method
from raggededge.models.factor.estimators.bayes import adaptation, draw, mixing, variational
from raggededge.models.factor.estimators.bayes.conjugate import Law, Prior, Theta
from raggededge.models.factor.estimators.bayes.innovations import Innovations
from raggededge.models.factor.estimators.bayes.path import Design, Path
from raggededge.models.factor.estimators.bayes.volatile_sweep import volatile_sweep
from raggededge.models.factor.estimators.bayes.volatility import Processes, Volatility
from raggededge.models.factor.problem import Convergence, Estimate, Problem
from raggededge.models.factor.restrictions import Restrictions
from raggededge.models.scaling import winsorised
from raggededge.parallel import run_tasks
from raggededge.settings import Count, Flag, Whole, whole

LARGEST_R_HAT = 1.05
MOST_STORED = 100_000_000

Named = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Options(Prior):
    chains: Count = 2
    draws: Annotated[int, whole(8)] = 500  # kept from each chain
    thin: Count = 2
    burn_in: Whole = 300
    stochastic_volatility: Flag = False


def estimate(problem: Problem, start: System | None, options: Options) -> Estimate:
    """Chains start from draws of the variational approximation."""
    found = variational.approximate(_for_start(problem, options), start, options, 1e-6, 500)
    if options.chains * options.draws * found.law.loadings.mean.size > MOST_STORED:
        raise RaggedEdgeError("That is too many draws to keep. Lower draws and raise thin.")
    run = partial(_chain, problem, found, options)
    chains = run_tasks(run, range(options.chains), label="Gibbs chains")
    kept = {name: np.array([chain[0][name] for chain in chains]) for name in chains[0][0]}
    averages = {name: np.mean([chain[1][name] for chain in chains], 0) for name in chains[0][1]}
    table = pd.DataFrame(
        [(name, *mixing.worst(part)) for name, part in kept.items()],
        columns=["parameter", "r_hat", "effective_draws"],
    )
    worst, logliks = table["r_hat"].max(), kept.pop("loglik")
    reason = f"it made its draws, and the largest R-hat is {worst:.3f}"
    convergence = Convergence(logliks.mean(axis=0).tolist(), bool(worst < LARGEST_R_HAT), reason)
    flat = {name: part.reshape(-1, *part.shape[2:]) for name, part in kept.items()}
    centre = [part.mean(axis=0) for part in flat.values()]
    thetas = [Theta(*parts[:3]) for parts in zip(*flat.values(), strict=True)]
    result = draw.posterior_estimate(
        problem,
        draw.Draw(Theta(*centre[:3]), found.idio_ar),
        thetas,
        (averages["path"], np.sqrt(averages["squares"] - averages["path"] ** 2)),
        convergence,
    )
    result = replace(result, tables={**result.tables, "mixing": table}, draws=kept)
    if not options.stochastic_volatility:
        return result
    volatile = partial(adaptation.VolatileDraw, centre=adaptation.Centre(*centre))
    return replace(
        result,
        components=[
            volatile(theta, found.idio_ar, seed=np.array([options.seed, number]))
            for number, theta in enumerate(thetas)
        ],
        tables={**result.tables, "volatility": _by_month(problem, averages["volatility"])},
    )


def sweep(
    design: Design, theta: Theta, prior: Prior, free: Restrictions, rng: np.random.Generator
) -> tuple[Theta, Floats, float]:
    """The next parameters, the path between, and the likelihood of the earlier parameters."""
    given = Path(design, theta.moments())
    path = given.draw(rng)
    return Law(design, design.sums(path), prior, free).draw(rng), path, given.log_mass


def _for_start(problem: Problem, options: Options) -> Problem:
    """A start with constant volatility is better off without the extreme months."""
    if options.stochastic_volatility != problem.model.robust:
        raise RaggedEdgeError(
            "The method 'gibbs' scales outliers as part of its stochastic volatility. "
            "Set both robust and stochastic_volatility, or neither."
        )
    if not options.stochastic_volatility:
        return problem
    if problem.model.adaptive_bands:
        raise RaggedEdgeError(
            "With stochastic_volatility the bands adapt already. Leave adaptive_bands out."
        )
    return replace(problem, panel=replace(problem.panel, matrix=winsorised(problem.panel.matrix)))


def _states(
    problem: Problem, found: variational.Approximation, options: Options, number: int
) -> Iterator[tuple[Theta, Floats, Named, Named]]:
    """One chain: the parameters, the path, what else to keep, and what else to average."""
    rng, design = np.random.default_rng([options.seed, number]), found.path.design
    theta, free = found.law.draw(rng), problem.free
    while not options.stochastic_volatility:
        theta, path, loglik = sweep(design, theta, options, free, rng)
        yield theta, path, {"loglik": loglik}, {}
    innovations = Innovations.of(design, found.idio_ar)
    processes = Processes.of(free, innovations.informative)
    state = Volatility.constant(processes)
    while True:
        design = Design(problem, problem.values, found.idio_ar, state.variances[processes.of_row])
        theta, state, path, loglik = volatile_sweep(
            design, theta, state, innovations, options, free, rng
        )
        rates = {"step_variances": state.step_variances, "outlier_rates": state.outlier_rates}
        yield theta, path, {**rates, "loglik": loglik}, {"volatility": np.sqrt(design.scales)}


def _chain(
    problem: Problem, found: variational.Approximation, options: Options, number: int
) -> tuple[Named, Named]:
    """The kept draws, and the averages of what is too large to keep."""
    reference, end = (
        found.path.mean @ found.rotation,
        options.burn_in + options.draws * options.thin,
    )
    states = islice(_states(problem, found, options, number), options.burn_in, end, options.thin)
    kept, totals = [], dict[str, Any]()
    with one_blas_thread():
        for theta, path, to_keep, to_average in states:
            # The posterior is blind to rotation, so each draw is turned to face the same way.
            rotation = problem.free.alignment(path, reference)
            kept.append(draw.rotated(theta, rotation)._asdict() | to_keep)
            turned = {"path": path @ rotation, "squares": (path @ rotation) ** 2}
            for name, value in (turned | to_average).items():
                totals[name] = totals.get(name, 0.0) + value
    draws = {name: np.array([state[name] for state in kept]) for name in kept[0]}
    return draws, {name: total / options.draws for name, total in totals.items()}


def _by_month(problem: Problem, rows: Floats) -> pd.DataFrame:
    months = [periods.label(problem.panel.first_month + t, "M") for t in range(rows.shape[1])]
    return pd.DataFrame(rows.T, months, [*problem.free.factor_names, *problem.panel.series])


GIBBS = Method(Options, estimate, adaptation.restore, draw.SUPPORTS | {"robust"})
