"""The sections of params.yaml."""

# ruff: noqa: RUF012 (pydantic copies a default for each instance)

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from raggededge.pipeline.yaml_files import Period, Section

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]  # of a stage and its files
SpeltUnits = Annotated[
    Literal["qoq", "annualised", "yoy", "level"],  # Importing `Units` would load SciPy.
    BeforeValidator(lambda units: "annualised" if units == "annualized" else units),
]


class Data(Section):
    folder: Path
    target: str = "gdp"
    start: Period | None = None
    as_of: Period | None = None
    estimated_on: Period | None = None
    on_outage: Literal["warn", "error"] = "warn"  # when a provider is down
    units: SpeltUnits | None = None  # of the report; by default as the target is transformed
    economy: str | None = None
    release_dates: Path | None = None


class Headline(Section):
    members: list[str] = Field(min_length=1)
    weights: Literal["equal", "past-errors"] | dict[str, float] = "equal"


class Backtest(Section):
    start: Period
    end: Period
    release: Literal["latest", "first"] = "latest"
    origins: list[Period] | Period = "month-ends"


class Evaluate(Section):
    benchmarks: list[str] = ["mean", "ar1"]
    samples: dict[str, tuple[Period, Period]] = {}
    outside: Path | None = None
    outside_units: str | None = None


class Index(Section):
    series_set: str | None = None
    start: Period | None = None
    lags: int = 1
    trend: Literal["first", "jointly"] = "first"
    robust: bool = True
    anchor: str | None = None


class Uncertainty(Section):
    model: str | None = None  # by default the pool's first factor model
    replications: int = Field(default=100, ge=2)
    seed: int = 0


class Target(Section):
    """A further target. Its `backtest` and `evaluate` replace the project's key by key."""

    series: str | None = None  # by default its name
    units: SpeltUnits | None = None
    models: dict[Name, dict[str, Any]] = {}  # by default the package's
    pool: Headline | None = None  # by default all its models
    backtest: dict[str, Any] = {}
    evaluate: dict[str, Any] = {}
