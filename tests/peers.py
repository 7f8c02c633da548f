"""statsmodels' DynamicFactorMQ at our parameters."""

import numpy as np

from benchmarks.peers import statsmodels_model


def to_statsmodels(fit):
    """The smoothed results of the same model. Blocks need equal numbers of factors."""
    problem, system = fit.problem, fit.estimate.system
    # Their quarterly weights are (1, 2, 3, 2, 1), three times ours.
    unit = np.array([3.0 if entry.frequency == "Q" else 1.0 for entry in fit.panel.entries])
    system = system._replace(
        loadings=system.loadings / unit[:, None], idio_var=system.idio_var / unit**2
    )
    free, lags = problem.free, problem.model.lags
    size = free.blocks[0].stop
    model = statsmodels_model(fit.panel, size, lags, problem.serial_errors)

    def ours(name):
        block, _, number = name.partition(".")
        return free.factor_names.index(f"{block.replace('global', stem)}_{number or 1}")

    stem = "factor" if len(free.blocks) == 1 else "global"
    values = []
    for name in model.param_names:
        kind, rest = name.split(".", 1)
        if kind == "loading":
            factor, series = rest.split("->")
            values.append(system.loadings[fit.panel.row(series), ours(factor)])
        elif kind == "sigma2":
            values.append(system.idio_var[fit.panel.row(rest)])
        elif rest.startswith("eps_"):
            values.append(system.idio_ar[fit.panel.row(rest[len("eps_M.") :])])
        elif kind.startswith("fb"):
            cells = [ours(f) for f in model._s.factor_blocks[int(kind[3:-1])].factor_names]
            row, column = (int(k) - 1 for k in rest[len("cov.chol[") : -1].split(","))
            values.append(np.linalg.cholesky(system.shock_cov[np.ix_(cells, cells)])[row, column])
        else:
            source, destination = map(ours, rest.split("->"))
            column = (int(kind[1:]) - 1) * problem.factors + source
            values.append(system.transition[destination, column])
    return model.smooth(values)
