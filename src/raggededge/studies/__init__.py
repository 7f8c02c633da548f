"""The papers' experiments. Each package here has `PARTS`: its experiments by name."""

from dataclasses import dataclass
from pathlib import Path

from raggededge.data.dataset import Dataset
from raggededge.sources.folder import load, sample


@dataclass(frozen=True)
class Run:
    """What an experiment is given. It writes its tables and figures into `out`."""

    quick: bool  # False for the published numbers of replications
    out: Path
    folder: Path | None = None  # a dataset folder for empirical work; None for the bundled one
    replications: int | None = None  # in place of the profile's, where an experiment takes it

    def data(self) -> Dataset:
        return sample() if self.folder is None else load(self.folder)
