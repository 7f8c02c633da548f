"""A hash of some work: its inputs, and the code that will run it."""

import hashlib
import io
import os
import site
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle

PACKAGE = Path(__file__).parents[1]


def fingerprint(work: object) -> str:
    """Different work never gets the same hash. Equal work may get two, which only costs time.

    The pickle is hashed and thrown away.
    """
    pickled = io.BytesIO()
    _Describer(pickled).dump(work)
    digest = hashlib.sha256(pickled.getbuffer())
    digest.update(_installation() + _sources(_user_files()))
    return digest.hexdigest()[:32]


class _Describer(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        # cloudpickle gives each class that it copies a random tag, so describe those here.
        copied = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        if isinstance(obj, type) and obj.__module__ in copied:
            body = {k: v for k, v in vars(obj).items() if k not in ("_abc_impl", "__slotnames__")}
            return str, (obj.__qualname__,), (obj.__bases__, body)
        return super().reducer_override(obj)


@cache
def _installation() -> bytes:
    """Python, every library's version, and this package's source, which a checkout can change."""
    libraries = sorted(
        path.name for folder in _library_folders() for path in folder.glob("*.dist-info")
    )
    return repr((sys.version, libraries)).encode() + _sources(PACKAGE.rglob("*.py"))


def _user_files() -> set[Path]:
    """The loaded modules that no installer put there."""
    names = (getattr(m, "__dict__", {}).get("__file__") for m in list(sys.modules.values()))
    installed = tuple(f"{folder}{os.sep}" for folder in (*_library_folders(), PACKAGE))
    return {
        Path(name) for name in names if isinstance(name, str) and not name.startswith(installed)
    }


def _library_folders() -> list[Path]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [Path(folder) for folder in folders]


def _sources(files: Iterable[Path]) -> bytes:
    found = sorted(file for file in files if file.is_file())
    return b"".join(hashlib.sha256(file.read_bytes()).digest() for file in found)
