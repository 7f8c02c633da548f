"""params.yaml, typed. A key that is not known is an error, never ignored."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from ruamel.yaml import YAML, YAMLError

from raggededge.analysis.backtest import Exercise
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models.benchmarks import BENCHMARKS
from raggededge.models.recipe import Recipe

# YAML reads 2020 as a number and 2020-01-31 as a date.
Period = Annotated[str, BeforeValidator(str)]
ModelName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Data(Section):
    folder: Path
    target: str = "gdp"
    start: Period | None = None
    as_of: Period | None = None
    estimated_on: Period | None = None


class Pool(Section):
    members: list[str] = Field(min_length=1)
    weights: Literal["equal", "past-errors"] = "equal"


class Backtest(Section):
    start: Period
    end: Period
    release: Literal["latest", "first"] = "latest"


class Evaluate(Section):
    benchmarks: list[str] = ["mean", "ar1"]
    samples: dict[str, tuple[Period, Period]] = {}


class Index(Section):
    series_set: str | None = None
    start: Period | None = None
    lags: int = 1
    trend: Literal["first", "jointly"] = "first"
    robust: bool = True
    anchor: str | None = None


class Uncertainty(Section):
    model: str | None = None  # by default the pool's first member
    replications: int = Field(default=100, ge=2)
    seed: int = 0


class Params(Section):
    data: Data
    models: dict[ModelName, dict[str, Any]] = Field(min_length=1)
    pool: Pool
    backtest: Backtest
    evaluate: Evaluate = Evaluate()
    index: Index = Index()
    uncertainty: Uncertainty = Uncertainty()

    def recipe(self, name: str) -> Recipe:
        if name not in self.models:
            raise unknown("model", name, self.models)
        try:
            return Recipe.from_settings(self.models[name])
        except RaggedEdgeError as error:
            raise RaggedEdgeError(f"params.yaml, models.{name}: {error}") from None

    @property
    def exercise(self) -> Exercise:
        test = self.backtest
        return Exercise(self.data.target, test.start, test.end, self.data.start, test.release)


def load_params(path: Path = Path("params.yaml")) -> Params:
    try:
        # The parser that DVC uses, so that both read 1e-4 as a number and refuse repeated keys.
        params = Params.model_validate(YAML(typ="safe").load(path.read_bytes()))
    except FileNotFoundError:
        raise RaggedEdgeError(
            f"There is no {path} here. Go to a project, or make one with `raggededge init`."
        ) from None
    except YAMLError as error:
        raise RaggedEdgeError(f"{path} is not valid YAML: {error}") from None
    except ValidationError as error:
        raise RaggedEdgeError("\n".join(map(_explain, error.errors()))) from None
    _check_names(params)
    return params


def _check_names(params: Params) -> None:
    for name in params.models:
        if name in ("pool", *BENCHMARKS):
            raise RaggedEdgeError(f"params.yaml, models: the name {name!r} is taken. Use another.")
    for name in filter(None, [*params.pool.members, params.uncertainty.model]):
        if name not in params.models:
            raise RaggedEdgeError(f"params.yaml: {unknown('model', name, params.models)}")
    for name in params.evaluate.benchmarks:
        if name not in BENCHMARKS and ":" not in name:
            raise RaggedEdgeError(f"params.yaml: {unknown('benchmark', name, BENCHMARKS)}")


def _explain(error: Mapping[str, Any]) -> str:
    place = [str(part) for part in error["loc"]]
    if error["type"] != "extra_forbidden":
        return f"params.yaml, {'.'.join(place) or 'top level'}: {error['msg']}."
    section: Any = Params
    for key in place[:-1]:
        kind = section.model_fields[key].annotation
        section = (get_args(kind) or [kind])[0]
    where = ".".join(place[:-1]) or "top level"
    return f"params.yaml, {where}: {unknown('key', place[-1], section.model_fields)}"
