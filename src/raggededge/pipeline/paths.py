"""Where the stages keep their results, from the top of a project. dvc.yaml names the same."""

from pathlib import Path

ARCHIVE = Path("data/archive")
HISTORY = Path("data/history")
ACCEPTED = Path("accepted.csv")
JUDGEMENT = Path("judgement.yaml")
OUTSIDE = Path("outside")  # other people's forecasts and calendars
DERIVED = Path("data/derived")
REPORTS = Path("reports")

DIGITS = 9  # significant ones, of nowcasts in the reports

INGESTED = DERIVED / "ingested"
DATASET = DERIVED / "dataset"  # a dataset folder that has passed validation
PANEL = DERIVED / "panel.npz"
ESTIMATION = DERIVED / "estimation"  # the dataset and panel as of `data.estimated_on`
HELD = DERIVED / "held"  # the data that the estimates are held at
PACKAGE = DERIVED / "package"  # a link to the installed package
UNFINISHED = DERIVED / "unfinished"
BOOTSTRAP = DERIVED / "bootstrap.npz"
INDEX = DERIVED / "index.csv"
INDEX_VINTAGES = DERIVED / "index-vintages.csv"
BENCHMARKS = DERIVED / "benchmarks.csv"
FORECASTS = DERIVED / "forecasts.csv"
TARGETS = DERIVED / "targets"  # a folder for each further target
UNITS = TARGETS / "units.txt"  # the main target's
WITHDRAWN = REPORTS / "news" / "withdrawn.csv"
OVERVIEW = DERIVED / "overview.csv"  # a further target's row of the overview

WARNINGS = REPORTS / "data-warnings.csv"
NOWCAST = REPORTS / "nowcast.csv"
WEIGHTS = REPORTS / "pool-weights.csv"
DRAFT = REPORTS / "news" / "draft.json"  # what `publish` checks the results against
SCORES = REPORTS / "scores.csv"
CONFIDENCE_SET = REPORTS / "confidence-set.csv"
UNCERTAINTY = tuple(
    REPORTS / "uncertainty" / f"{name}.csv"
    for name in ("factor-bands", "nowcast-bands", "series-ranking")
)
REPORT = REPORTS / "report.html"
BRIEF = REPORTS / "brief.html"
SUMMARY = REPORTS / "summary.md"
WORKBOOK = REPORTS / "tables.xlsx"


def of_target(name: str, path: Path) -> Path:
    """A further target's results mirror the main target's, in folders of their own."""
    top = REPORTS if path.is_relative_to(REPORTS) else DERIVED
    return top / "targets" / name / path.relative_to(top)


def fit(model: str) -> Path:
    return DERIVED / "fits" / f"{model}.npz"


def backtest(model: str) -> Path:
    return DERIVED / "backtests" / f"{model}.csv"


def metrics(name: str) -> Path:
    return REPORTS / "metrics" / f"{name}.json"


def news(name: str) -> Path:
    return REPORTS / "news" / f"{name}.csv"


def plot(name: str) -> Path:
    return REPORTS / "plots" / f"{name}.csv"
