"""The finished parts of a run, on disk until the whole has succeeded."""

import shutil
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from raggededge.errors import RaggedEdgeError
from raggededge.files import replacing
from raggededge.parallel.fingerprint import fingerprint

VERSION = 1


@dataclass(frozen=True)
class Parts:
    """One NPZ file a task, in a folder named by a hash of all that determines the results."""

    folder: Path
    count: int

    @classmethod
    def of(cls, root: Path, function: object, tasks: Sequence[object]) -> "Parts":
        return cls(root / fingerprint((function, list(tasks))), len(tasks))

    def load(self) -> dict[int, Any]:
        """A part that is damaged, or of another format version, is simply computed again."""
        found = {}
        for index in range(self.count):
            with (
                suppress(OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile),
                self._path(index).open("rb") as file,
                np.load(file, allow_pickle=False) as stored,
            ):
                if stored["version"] == VERSION:
                    names = stored["names"].tolist()
                    arrays = [stored[f"arr_{k}"] for k in range(len(names))]
                    found[index] = _assemble(str(stored["kind"]), names, arrays)
        return found

    def save(self, index: int, result: Any) -> None:
        kind = type(result).__name__
        if kind == "dict":
            names, arrays = list(result), list(result.values())
        else:
            arrays = list(result) if kind == "tuple" else [result]
            names = [""] * len(arrays)
        plain = all(type(array) is np.ndarray and not array.dtype.hasobject for array in arrays)
        if not plain or not all(isinstance(name, str) for name in names):
            raise RaggedEdgeError(
                "To be resumed, a task must return an array of numbers or text, a plain tuple "
                f"of such arrays, or a dict of them by name. This {kind} is not that."
            )
        try:
            with replacing(self._path(index)) as scratch, scratch.open("wb") as file:
                np.savez(file, *arrays, version=VERSION, kind=kind, names=np.array(names, str))
        except OSError as error:
            raise RaggedEdgeError(
                f"Cannot keep finished parts in {self.folder.parent}: {error.strerror}."
            ) from None

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        with suppress(OSError):
            self.folder.parent.rmdir()

    def _path(self, index: int) -> Path:
        return self.folder / f"{index}.npz"


def _assemble(kind: str, names: list[str], arrays: list[np.ndarray]) -> Any:
    if kind == "dict":
        return dict(zip(names, arrays, strict=True))
    return tuple(arrays) if kind == "tuple" else arrays[0]
