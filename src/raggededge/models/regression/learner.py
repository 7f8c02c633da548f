"""Any scikit-learn regressor on indicators whose missing months a factor model fills."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any, ClassVar, Self

import numpy as np

from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, reason
from raggededge.models import horizons
from raggededge.models.factor.fit import Fit
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted, Model
from raggededge.models.regression import filling
from raggededge.models.regression.ridge import recent_variance
from raggededge.models.regression.shrinkage import Shrinkage, ShrinkageFit
from raggededge.models.storage import Stored

FOLDS = 5
CLASS = "regressor"  # the key that names an estimator's class, beside its `parameters`


@dataclass(frozen=True)
class Learner(Model):
    """`regressor` is an estimator, or its class as module:name with `parameters`.

    The other keys are those of `shrinkage`, which chooses and fills the indicators.
    """

    kind: ClassVar[str] = "sklearn"

    regressor: Any
    linear: Shrinkage = field(default_factory=Shrinkage)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        if find_spec("sklearn") is None:
            raise RaggedEdgeError("scikit-learn is missing. Install the extra raggededge[sklearn].")
        rest = dict(settings)
        if CLASS not in rest or "factor_share" in rest:
            raise RaggedEdgeError(
                'A sklearn model needs a regressor, such as "sklearn.linear_model:ElasticNetCV", '
                "and takes no factor_share."
            )
        regressor, parameters = rest.pop(CLASS), rest.pop("parameters", {})
        if isinstance(regressor, str):
            regressor = _built({CLASS: regressor, "parameters": parameters}, anywhere=True)
        chosen = {} if "indicators" in rest else {"select": "correlation"}
        return cls(regressor, Shrinkage.from_settings(chosen | rest))

    def settings(self) -> dict[str, Any]:
        return self.linear.settings() | {"kind": self.kind} | _described(self.regressor)

    def fit_as_given(self, panel: Panel, target: str) -> Fitted:
        return self.linear.fit_then(partial(LearnerFit.of, self.regressor), panel, target)

    @classmethod
    def restore(cls, stored: Stored) -> "LearnerFit":
        """The file holds no estimator, only its settings, so it is trained again."""
        regressor = _built(stored.header["learner"], anywhere=False)
        return LearnerFit.of(regressor, Shrinkage.restore(stored.parts["linear"]))


@dataclass(frozen=True, eq=False, repr=False)
class LearnerFit(Fitted):
    """The regressor gives the mean, and its cross-validated errors the target's own variance.

    What the missing months add to the variance is taken from the linear fit.
    """

    regressor: Any
    trained: Any
    linear: ShrinkageFit

    @classmethod
    def of(cls, regressor: Any, linear: ShrinkageFit) -> "LearnerFit":
        from sklearn.base import clone
        from sklearn.model_selection import cross_val_predict

        seeded = clone(regressor)
        unset = (
            k for k, v in seeded.get_params().items() if k.endswith("random_state") and v is None
        )
        seeded.set_params(**dict.fromkeys(unset, 0))
        values, table, ages = filling.training_sample(
            linear.factor_fit, linear.target, linear.regressors
        )
        errors = values - np.ravel(cross_val_predict(seeded, table, values, cv=FOLDS))
        equation = linear.equation._replace(variance=recent_variance(errors, ages, 0))
        return cls(regressor, seeded.fit(table, values), replace(linear, equation=equation))

    def __repr__(self) -> str:
        return f"Fit({self.regressor!r} for {self.target})"

    @property
    def panel(self) -> Panel:
        return self.linear.panel

    @property
    def target(self) -> str:
        return self.linear.target

    def covers(self, series: str) -> bool:
        return series == self.target

    def underlying(self, panel: Panel) -> tuple[Fit, Panel]:
        return self.linear.factor_fit, panel

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        law, equation = self.linear.predict(panel, target, months), self.linear.equation
        problem, (first, last) = self.linear.factor_fit.problem, horizons.covering([panel], months)
        values, columns = problem.standardised(panel, first, last), np.array(months) - first
        table = self.linear.regressors.at(filling.filled(self.linear.factor_fit, values), columns)
        row = self.panel.row(target)
        shift = np.ravel(self.trained.predict(table)) - equation.intercept - table @ equation.slopes
        shift *= problem.scaling.std[row] * np.isnan(values[row, columns])
        return replace(law, means=law.means + shift)

    def stored(self) -> Stored:
        header = {"kind": Learner.kind, "learner": _described(self.regressor)}
        return Stored.of(self.panel, header, parts={"linear": self.linear.stored()})


def _described(value: Any) -> Any:
    """An estimator as plain data, with those inside it, as a pipeline has them."""
    if hasattr(value, "get_params"):
        parameters = {key: _described(part) for key, part in value.get_params(deep=False).items()}
        return {CLASS: f"{type(value).__module__}:{type(value).__name__}", "parameters": parameters}
    if isinstance(value, list | tuple | np.ndarray):
        parts = [_described(part) for part in value]
        return {"tuple": parts} if isinstance(value, tuple) else parts
    if isinstance(value, Mapping):
        return {key: _described(part) for key, part in value.items()}
    plain = value is None or isinstance(value, str | int | float | np.generic)
    return value if plain else {"unknown": type(value).__name__}


def _built(value: Any, *, anywhere: bool) -> Any:
    """For a name out of a file, no module but scikit-learn's is imported."""
    if isinstance(value, list):
        return [_built(part, anywhere=anywhere) for part in value]
    if not isinstance(value, Mapping):
        return value
    parts = {key: _built(part, anywhere=anywhere) for key, part in value.items()}
    if "unknown" in parts:
        raise RaggedEdgeError(f"The regressor's {parts['unknown']} was not stored. Fit it again.")
    if CLASS not in parts:
        return tuple(parts["tuple"]) if "tuple" in parts else parts
    module, _, name = parts[CLASS].partition(":")
    if not (anywhere or module.startswith("sklearn.") or module in sys.modules):
        raise RaggedEdgeError(f"The stored regressor is from {module}. Import that first.")
    try:
        kind = getattr(import_module(module), name)
        if not (isinstance(kind, type) and hasattr(kind, "get_params")):
            raise RaggedEdgeError("It is not an estimator.")
        return kind(**parts.get("parameters", {}))
    except Exception as error:
        raise RaggedEdgeError(
            f"Cannot make the regressor {parts[CLASS]!r}: {reason(error)} "
            'Name it as in "sklearn.ensemble:RandomForestRegressor".'
        ) from None
