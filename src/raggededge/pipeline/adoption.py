"""The default params.yaml, adjusted to a user's own dataset."""

import io

from ruamel.yaml import YAML, Node, SafeRepresenter

from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.pipeline.defaults import fitted_to

# Before the backtest's first quarter, unless that is over half of the sample.
TRAINING_MONTHS = 96


def adopted_params(default: str, data: Dataset, folder: str, target: str) -> str:
    """The text keeps its comments and layout."""
    if target not in data.catalog:
        raise unknown("target series", target, data.catalog)
    if data.catalog[target].frequency != "Q":
        raise RaggedEdgeError(
            f"A project's backtest needs a quarterly target, and {target} is not. "
            "Choose another, or use `raggededge nowcast`."
        )
    yaml = YAML()
    yaml.representer.add_representer(type(None), _null)
    params = yaml.load(default)
    params["data"].update(folder=folder, target=target)
    for settings in params["models"].values():
        for key, value in fitted_to(data, settings).items():
            if key in settings:
                settings[key] = value
            else:
                settings.insert(1, key, value)
    params["index"]["series_set"] = None

    panel = data.cut(None, [target], params["data"]["start"])
    first = panel.first_month + min(TRAINING_MONTHS, panel.matrix.shape[1] // 2)
    start, end = (periods.label(month, "Q") for month in (first, panel.last_month))
    if start < params["backtest"]["start"] < end:
        start = params["backtest"]["start"]
    params["backtest"]["start"] = start
    samples = params["evaluate"]["samples"]
    for name in [name for name, span in samples.items() if span[1] < start or span[0] >= end]:
        del samples[name]
    text = io.StringIO()
    yaml.dump(params, text)
    return text.getvalue()


def _null(representer: SafeRepresenter, _: None) -> Node:
    return representer.represent_scalar("tag:yaml.org,2002:null", "null")
