"""params.yaml as it is written. The stages that prepare data need no more, and load no model."""

# ruff: noqa: RUF012 (pydantic copies a default for each instance)

from pathlib import Path
from typing import Any, Self

from pydantic import Field

from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.pipeline import paths
from raggededge.pipeline.params_sections import (
    Backtest,
    Data,
    Evaluate,
    Headline,
    Index,
    Name,
    Target,
    Uncertainty,
)
from raggededge.pipeline.yaml_files import Section, read_yaml, typed

FILE = Path("params.yaml")


class PlainParams(Section):
    """A key that is not known is an error, never ignored."""

    data: Data
    models: dict[Name, dict[str, Any]] = Field(min_length=1)
    pool: Headline
    backtest: Backtest
    evaluate: Evaluate = Evaluate()
    index: Index = Index()
    uncertainty: Uncertainty = Uncertainty()
    targets: dict[Name, Target] = {}

    _name: str = ""  # under `targets`, if these are a further target's params

    @classmethod
    def load(cls, path: Path = FILE) -> Self:
        return typed(cls, read_yaml(path), "params.yaml")

    @property
    def is_main(self) -> bool:
        return not self._name

    def place(self, path: Path) -> Path:
        """Where this target keeps what the main target keeps at `path`."""
        return paths.of_target(self._name, path) if self._name else path

    def key(self, name: str) -> str:
        """Where one of this target's settings stands, for a message."""
        if self._name:
            return f"params.yaml, targets.{self._name}.{name.removeprefix('data.')}"
        return f"params.yaml, {name}"

    def check_target(self, panel: Panel) -> None:
        """Before any long stage: the panel must have the target, and give it in these units."""
        target, units = self.data.target, self.data.units
        key = "target" if self.is_main else "series"
        try:
            panel.row(target)
            key = "units"
            if units:  # These imports load SciPy.
                from raggededge.models.horizons import open_months
                from raggededge.models.units import Conversion

                Conversion.of(panel, target, open_months(panel, target), units)
        except RaggedEdgeError as error:
            raise RaggedEdgeError(f"{self.key(f'data.{key}')}: {error}") from None
