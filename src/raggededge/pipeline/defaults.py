"""The default project's models on any dataset, for commands that run without a project."""

from typing import Any

from raggededge.analysis.pool import Pool
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import unknown
from raggededge.files import shipped
from raggededge.models.restrictions import GLOBAL
from raggededge.pipeline.params import Params, load_params

# As many indicators as a `small` set has, give or take.
SELECTED = 12


def default_params(data: Dataset, target: str) -> Params:
    """The shipped params.yaml, cut to the series that this dataset has."""
    if target not in data.catalog:
        raise unknown("series", target, data.catalog)
    params = load_params(shipped("params.yaml"))
    models = {name: fitted_to(data, params.models[name]) for name in params.pool.members}
    section = params.data.model_copy(update={"target": target})
    return params.model_copy(update={"data": section, "models": models})


def members(data: Dataset, params: Params) -> Dataset:
    """The part of the dataset that the models use."""
    sets = {params.recipe(name).series_set for name in params.models}
    return data.subset([params.data.target, *(name for own in sets for name in data.members(own))])


def fit_pool(params: Params, panel: Panel) -> Pool:
    """The members fitted to one panel, with equal weights."""
    names = params.pool.members
    fits = {name: params.recipe(name).fit(panel, params.data.target) for name in names}
    return Pool(fits, dict.fromkeys(names, 1 / len(names)))


def fitted_to(data: Dataset, settings: dict[str, Any]) -> dict[str, Any]:
    """A default model's settings, for a dataset that may lack its set or have few series."""
    settings = dict(settings)
    count = sum(settings["series_set"] in entry.sets for entry in data.catalog.values())
    if not count:
        count = len(data.catalog)
        settings["series_set"] = None
        if count > SELECTED + 1:
            settings |= {"select": "lars", "select_count": SELECTED}
    settings["factors"] = {GLOBAL: min(settings["factors"], (count + 1) // 2)}
    return settings
