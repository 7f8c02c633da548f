"""Fits and panels on disk: NPZ arrays with a JSON header, and no pickles."""

import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from raggededge.core.system import System
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.files import replacing
from raggededge.models import estimators
from raggededge.models.dfm import DFM
from raggededge.models.fit import Fit
from raggededge.models.problem import Convergence, Estimate, Problem
from raggededge.models.scaling import Scaling

VERSIONS = {"fit": 1, "panel": 1}
MOST_UNPACKED_BYTES = 4 << 30

Arrays = Mapping[str, np.ndarray]


def load_fit(path: str | Path) -> Fit:
    """A fit that `Fit.save` wrote."""
    with _reading(Path(path), "fit") as (header, arrays):
        model, panel = DFM(**header["model"]), _panel(header["panel"], arrays["panel"])
        scaling = Scaling(**_group(arrays, "scaling"))
        method, stacked = estimators.find(header["method"]), _group(arrays, "component")
        estimate = Estimate(
            system=System(**_group(arrays, "system")),
            components=[
                method.component(dict(zip(stacked, parts, strict=True)))
                for parts in zip(*stacked.values(), strict=True)
            ],
            loglik=header["loglik"],
            convergence=Convergence(*header["convergence"]),
            factor_means=arrays["factor_means"],
            factor_stds=arrays["factor_stds"],
            tables={name: pd.DataFrame(**table) for name, table in header["tables"].items()},
            draws=_group(arrays, "draws"),
        )
        problem = Problem(model, panel, scaling, model.restrictions(panel))
        return Fit(problem, header["method"], method.options(**header["options"]), estimate)


def save_fit(fit: Fit, path: Path) -> None:
    estimate = fit.estimate
    header = {
        "model": asdict(fit.problem.model),
        "method": fit.method,
        "options": asdict(fit.options),
        "panel": _describe(fit.panel),
        "loglik": estimate.loglik,
        "convergence": estimate.convergence,
        "tables": {name: table.to_dict("split") for name, table in estimate.tables.items()},
    }
    parts = [component.arrays() for component in estimate.components]
    groups: dict[str, Arrays] = {
        "system": estimate.system._asdict(),
        "scaling": asdict(fit.problem.scaling),
        "component": {name: np.array([part[name] for part in parts]) for name in parts[0]},
        "draws": estimate.draws,
    }
    arrays = {f"{group}.{name}": a for group, held in groups.items() for name, a in held.items()}
    arrays |= {"factor_means": estimate.factor_means, "factor_stds": estimate.factor_stds}
    _write(path, "fit", header, arrays | {"panel": fit.panel.matrix})


def load_panel(path: Path) -> Panel:
    with _reading(path, "panel") as (header, arrays):
        return _panel(header["panel"], arrays["panel"])


def save_panel(panel: Panel, path: Path) -> None:
    _write(path, "panel", {"panel": _describe(panel)}, {"panel": panel.matrix})


def _describe(panel: Panel) -> dict[str, Any]:
    return {
        "entries": [asdict(entry) for entry in panel.entries],
        "first_month": panel.first_month,
        "as_of": f"{panel.as_of:%Y-%m-%d}",
        "timing": panel.timing,
    }


def _panel(described: Mapping[str, Any], matrix: np.ndarray) -> Panel:
    entries = tuple(
        Entry(**row | {"sets": tuple(row["sets"]), "blocks": tuple(row["blocks"])})
        for row in described["entries"]
    )
    as_of = pd.Timestamp(described["as_of"])
    return Panel(entries, matrix, described["first_month"], as_of, described["timing"])


def _group(arrays: Arrays, group: str) -> dict[str, Any]:
    return {key.split(".", 1)[1]: a for key, a in arrays.items() if key.startswith(f"{group}.")}


def _write(path: Path, kind: str, header: Mapping[str, Any], arrays: Arrays) -> None:
    stamped = {"format": f"raggededge {kind}", "version": VERSIONS[kind], **header}
    text = json.dumps(stamped, default=lambda number: number.item())
    contents = {"header": np.frombuffer(text.encode(), dtype=np.uint8), **arrays}
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, array in contents.items():
            # A bare ZipInfo has a fixed date, so equal fits give equal bytes.
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[tuple[dict[str, Any], Arrays]]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise RaggedEdgeError(f"{path} unpacks to more than the limit of 4 GiB.")
        with np.load(path, allow_pickle=False) as stored:
            arrays = dict(stored)
        header = json.loads(arrays["header"].tobytes())
        if header["format"] != f"raggededge {kind}":
            raise RaggedEdgeError(f"{path} holds a {header['format']}, not a {kind}.")
        if header["version"] > VERSIONS[kind]:
            raise RaggedEdgeError(
                f"{path} has format version {header['version']}, newer than this release reads. "
                "Upgrade raggededge."
            )
        yield header, arrays
    except RaggedEdgeError:
        raise
    except OSError as error:
        raise RaggedEdgeError(f"Cannot open {path}: {error.strerror}.") from None
    except (zipfile.BadZipFile, KeyError, TypeError, ValueError):
        raise RaggedEdgeError(f"{path} is damaged, or is not a raggededge {kind}.") from None
