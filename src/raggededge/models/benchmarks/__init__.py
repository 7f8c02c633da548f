"""Simple forecasts that a factor model has to beat, and users' own by name."""

import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import cloudpickle

from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models.benchmarks.indicators import Bridge, Midas
from raggededge.models.benchmarks.univariate import Autoregression, Mean, RandomWalk
from raggededge.models.forecaster import Forecaster, as_forecaster

BENCHMARKS: dict[str, Forecaster] = {
    "mean": Mean(),
    "ar1": Autoregression(),
    "ar-aic": Autoregression(4, "aic"),
    "ar-bic": Autoregression(4, "bic"),
    "random-walk": RandomWalk(),
    "bridge": Bridge(),
    "midas": Midas(),
}


def find_benchmark(name: str) -> Forecaster:
    """One of `BENCHMARKS`, or `module:attribute`, installed or in the current folder."""
    if name in BENCHMARKS:
        return BENCHMARKS[name]
    if ":" not in name:
        hint = "Name a model of your own as module:attribute."
        raise RaggedEdgeError(f"{unknown('benchmark', name, BENCHMARKS)} {hint}")
    home, _, attribute = name.partition(":")
    folder = Path.cwd()
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    try:
        module = import_module(home.removesuffix(".py"))
        model = reduce(getattr, attribute.split("."), module)
    except Exception as error:
        raise RaggedEdgeError(
            f"Cannot load the benchmark {name!r}: {type(error).__name__}: {error}. "
            "Write my_models:forecast for the function forecast in my_models.py in this folder."
        ) from error
    source = Path(getattr(module, "__file__", None) or "")
    if folder / module.__name__.replace(".", "/") in (source.with_suffix(""), source.parent):
        # Workers on other machines cannot import from this folder, so the code travels to them.
        cloudpickle.register_pickle_by_value(module)
    return as_forecaster(model, name)
