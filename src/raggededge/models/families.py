"""The families of models by name: from settings to a model, and from a file to a fit."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models import storage
from raggededge.models.indicator_levels import WithLevels
from raggededge.models.protocol import Fitted, Model
from raggededge.models.storage import Stored
from raggededge.models.year_on_year import REPORTED, YearOnYearFit
from raggededge.settings import checked

# By `kind`: a Model class in this package, loaded when first used.
FAMILIES = {
    "factor": "factor.member:FactorModel",
    "bridge": "regression.equations:Bridge",
    "midas": "regression.equations:Midas",
    "shrinkage": "regression.shrinkage:Shrinkage",
    "sklearn": "regression.learner:Learner",
    "components": "components.model:Components",
    "bvar": "bvar.model:BVAR",
    "mean": "benchmarks.univariate:Mean",
    "ar": "benchmarks.univariate:Autoregression",
    "random-walk": "benchmarks.univariate:RandomWalk",
    "custom": "custom.model:CustomModel",
    "pool": "pool:Pool",
}

# Names that stand for a kind with some settings.
PRESETS: dict[str, dict[str, Any]] = {
    "ar1": {"kind": "ar"},
    "ar-aic": {"kind": "ar", "lags": 4, "criterion": "aic"},
    "ar-bic": {"kind": "ar", "lags": 4, "criterion": "bic"},
}


FAILED = "failed"  # the kind of what the pipeline stores for a model that could not be fitted


def load_fit(path: str | Path) -> Fitted:
    """Read a fit of any kind, a pool's too, that `save` wrote."""
    with storage.reading(checked("The file", path, Path), "fit") as stored:
        return restore(stored)


def restore(stored: Stored) -> Fitted:
    if stored.header.get("kind") == FAILED:
        raise RaggedEdgeError(f"This model could not be fitted. {stored.header['reason']}")
    if stored.header.get("kind") == WithLevels.kind:
        return WithLevels(restore(stored.parts["inner"]), stored.panel)
    if REPORTED in stored.header:
        inner = restore(stored.parts["inner"])
        return YearOnYearFit(inner, stored.header["kind"], *stored.header[REPORTED])
    return family(stored.header.get("kind", "factor")).restore(stored)


def family(kind: str) -> type[Model]:
    if kind not in FAMILIES:
        hint = "Name a model of your own as module:attribute."
        raise RaggedEdgeError(f"{unknown('kind of model', kind, [*FAMILIES, *PRESETS])} {hint}")
    module, name = FAMILIES[kind].split(":")
    return getattr(import_module(f"{__package__}.{module}"), name)


def as_model(given: Any) -> Model:
    """From a model, a kind, settings as in params.yaml, a DFM, a regressor or a user's code."""
    if isinstance(given, Model):
        return given
    if isinstance(given, str):
        return as_model({"kind": given})
    if isinstance(given, Fitted):
        raise RaggedEdgeError("This is a fit. Give the model, which is then fitted for you.")
    if isinstance(given, type) and (hasattr(given, "as_member") or hasattr(given, "get_params")):
        raise RaggedEdgeError(f"This is a class. Give a model, such as {given.__name__}().")
    if hasattr(given, "as_member"):
        return given.as_member()
    if hasattr(given, "get_params") and hasattr(given, "predict"):
        return as_model({"kind": "sklearn", "regressor": given})
    if not isinstance(given, Mapping):
        return as_model({"kind": "custom", "code": given})
    settings = dict(given)
    kind = str(settings.pop("kind", "factor"))
    if kind in PRESETS:
        return as_model(PRESETS[kind] | settings)
    if ":" in kind:
        return as_model({"kind": "custom", "code": kind} | settings)
    return family(kind).from_settings(settings)
