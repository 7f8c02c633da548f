"""params.yaml with the models, backtests and further targets that it describes."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, Self

from raggededge.analysis.exercise import Exercise
from raggededge.errors import RaggedEdgeError, unknown, warn
from raggededge.models import defaults
from raggededge.models.benchmarks import BENCHMARKS
from raggededge.models.custom.loading import local_file
from raggededge.models.families import as_model
from raggededge.models.pool import NAME, Pool
from raggededge.models.protocol import Model
from raggededge.pipeline import paths
from raggededge.pipeline.params_sections import (
    Backtest,
    Data,
    Evaluate,
    Headline,
)
from raggededge.pipeline.plain_params import FILE, PlainParams
from raggededge.pipeline.yaml_files import read_yaml, typed


class Params(PlainParams):
    @classmethod
    def load(cls, path: Path = FILE) -> Self:
        params = super().load(path)
        every = params.every_target
        for one in every:
            _check_names(one)
        series = [one.data.target for one in every]
        if twice := [name for name in series if series.count(name) > 1]:
            raise RaggedEdgeError(
                f"params.yaml, targets: {twice[0]} is a target twice. Remove one."
            )
        return params

    @property
    def further(self) -> dict[str, "Params"]:
        return {name: self._of_further(name) for name in self.targets}

    @property
    def every_target(self) -> list["Params"]:
        return [self, *self.further.values()]

    def model(self, name: str) -> Model:
        if name not in self.models:
            raise unknown("model", name, self.models)
        return _built(self.models[name], self.key(f"models.{name}"))

    def for_target(self, target: str | None) -> "Params":
        """One of the project's targets, or any other series with the main target's models."""
        if target is None or target == self.data.target:
            return self
        for name, further in self.further.items():
            if target in (name, further.data.target):
                return further
        evaluate = self.evaluate.model_copy(update={"outside": None})
        return self.with_data(target=target, units=None).model_copy(update={"evaluate": evaluate})

    def with_data(self, **keys: Any) -> Self:
        return self.model_copy(update={"data": self.data.model_copy(update=keys)})

    @property
    def members(self) -> dict[str, Model]:
        return {name: self.model(name) for name in self.pool.members}

    @property
    def benchmarks(self) -> dict[str, Model]:
        names = ["mean", *self.evaluate.benchmarks]
        return {name: _built({"kind": name}, self.key("evaluate.benchmarks")) for name in names}

    @property
    def exercise(self) -> Exercise:
        """Levels cannot be scored across base years, so their backtest keeps the transform."""
        data, test = self.data, self.backtest
        units = None if data.units == "level" else data.units
        terms = test.start, test.end, data.start, test.release, test.origins, units
        return Exercise(data.target, *terms)

    def _of_further(self, name: str) -> "Params":
        target = self.targets[name]
        models = target.models or defaults.MEMBERS
        shared = self.evaluate.model_dump(include={"benchmarks", "samples"})
        sections = {
            "data": self.with_data(target=target.series or name, units=target.units).data,
            "models": models,
            "pool": target.pool or Headline(members=list(models)),
            "backtest": self.backtest.model_dump() | target.backtest,
            "evaluate": shared | target.evaluate,
        }
        params = typed(Params, sections, f"params.yaml, targets.{name}")
        params._name = name
        return params


load_params = Params.load


def default_params() -> Params:
    """For a dataset folder without a project. They come from the package, never from a file."""
    return Params(
        data=Data(folder=Path(), start=defaults.START),
        models=defaults.MEMBERS,
        pool=Headline(members=list(defaults.MEMBERS)),
        backtest=Backtest(start="2000Q1", end="2040Q4"),
        evaluate=Evaluate(benchmarks=["mean", "ar1", "bridge"]),
    )


def check_dates_are_quoted(path: Path = FILE) -> None:
    """DVC fails on a bare date before any stage starts, and does not say why."""
    pending = list(read_yaml(path).items())
    while pending:
        key, value = pending.pop(0)
        if isinstance(value, dict):
            pending += [(f"{key}.{name}", part) for name, part in value.items()]
        elif isinstance(value, list):
            pending += [(key, part) for part in value]
        elif isinstance(value, date):
            raise RaggedEdgeError(
                f"params.yaml, {key}: DVC cannot read a date without quotes. "
                f'Write {key.rpartition(".")[2]}: "{value}".'
            )


def tracked(file: Path) -> Path:
    """A file that no stage depends on draws a warning, since an edit reruns nothing."""
    if (stages := Path("dvc.yaml")).is_file():
        named = f"- {paths.OUTSIDE}" if file.is_relative_to(paths.OUTSIDE) else file.as_posix()
        if named.encode() not in stages.read_bytes():
            warn(
                f"No stage depends on {file}, so an edit reruns nothing. "
                "Add it to deps in dvc.yaml."
            )
    return file


def _built(settings: Mapping[str, Any], place: str) -> Model:
    kind = str(settings.get("kind", ""))
    if ":" in kind and Path("dvc.yaml").is_file() and (file := local_file(kind)):
        tracked(file)
    try:
        return as_model(settings)
    except RaggedEdgeError as error:
        raise RaggedEdgeError(f"{place}: {error}") from None


def _check_names(params: Params) -> None:
    for name, settings in params.models.items():
        if name == NAME or (name in BENCHMARKS and settings.get("kind") != name):
            raise RaggedEdgeError(
                f"{params.key('models')}: the name {name!r} is taken. Use another."
            )
    file = "params.yaml" if params.is_main else params.key("pool")
    for name in filter(None, [*params.pool.members, params.uncertainty.model]):
        if name in BENCHMARKS or ":" in name:
            if name not in params.models:
                example = f'{name.rpartition(":")[2]}: {{kind: "{name}"}}'
                raise RaggedEdgeError(f"{file}: add `{example}` under models, and name that.")
        elif name not in params.models:
            raise RaggedEdgeError(f"{file}: {unknown('model', name, params.models)}")
    if len(set(params.pool.members)) < len(params.pool.members):
        raise RaggedEdgeError(
            f"{params.key('pool.members')}: a member is listed twice. Remove one."
        )
    if isinstance(params.pool.weights, dict):
        try:
            Pool(dict.fromkeys(params.pool.members, "mean"), params.pool.weights)
        except RaggedEdgeError as error:
            raise RaggedEdgeError(f"{params.key('pool.weights')}: {error}") from None
    for name in params.evaluate.benchmarks:
        if name not in BENCHMARKS and ":" not in name:
            raise RaggedEdgeError(f"params.yaml: {unknown('benchmark', name, BENCHMARKS)}")
