"""Where the stages keep their results, from the top of a project. dvc.yaml names the same."""

from pathlib import Path

ARCHIVE = Path("data/archive")
DERIVED = Path("data/derived")
REPORTS = Path("reports")

INGESTED = DERIVED / "ingested"
DATASET = DERIVED / "dataset"  # a dataset folder that has passed validation
PANEL = DERIVED / "panel.npz"
BENCHMARKS = DERIVED / "benchmarks.csv"
FORECASTS = DERIVED / "forecasts.csv"

WARNINGS = REPORTS / "data-warnings.csv"
NOWCAST = REPORTS / "nowcast.csv"
WEIGHTS = REPORTS / "pool-weights.csv"
SCORES = REPORTS / "scores.csv"
CONFIDENCE_SET = REPORTS / "confidence-set.csv"
REPORT = REPORTS / "report.html"


def fit(model: str) -> Path:
    return DERIVED / "fits" / f"{model}.npz"


def backtest(model: str) -> Path:
    return DERIVED / "backtests" / f"{model}.csv"


def metrics(name: str) -> Path:
    return REPORTS / "metrics" / f"{name}.json"


def plot(name: str) -> Path:
    return REPORTS / "plots" / f"{name}.csv"
