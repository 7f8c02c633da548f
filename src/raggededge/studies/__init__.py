"""The papers' experiments. Each package here has `PARTS`: its experiments by name."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data.catalog import Entry
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import unknown
from raggededge.models.factor.dfm import DFM
from raggededge.models.factor.problem import Problem
from raggededge.models.scaling import Scaling
from raggededge.sources.folder import load, sample

PAPERS = ("adaptive-em", "daily-index", "factor-uncertainty", "variational")


@dataclass(frozen=True)
class Run:
    """What an experiment is given. It writes its tables and figures into `out`."""

    quick: bool  # False for the published numbers of replications
    out: Path
    folder: Path | None = None  # a dataset folder for empirical work; None for the bundled one
    replications: int | None = None  # of a simulation, in place of the profile's
    vintages: Path | None = None  # files of real-time data, which replace the folder's series

    def data(self) -> Dataset:
        return sample() if self.folder is None else load(self.folder)


def parts_of(paper: str) -> dict[str, Callable[[Run], None]]:
    if paper not in PAPERS:
        raise unknown("paper", paper, PAPERS)
    return dict(import_module(f"{__name__}.{paper.replace('-', '_')}").PARTS)


def unscaled_problem(model: DFM, values: Floats) -> Problem:
    """For simulated monthly series (series, months), neither centred nor standardised."""
    count = len(values)
    panel = Panel(tuple(Entry(f"y{i}", "M") for i in range(count)), values, 0, pd.Timestamp(0))
    scaling = Scaling(np.zeros(count), np.ones(count), np.zeros((count, 1)))
    return Problem(model, panel, scaling, model.restrictions(panel))


def jackknife_error(left_out: Floats) -> Floats:
    """From a statistic with each unit left out in turn, along the first axis."""
    return left_out.std(axis=0) * np.sqrt(len(left_out) - 1)
