"""GDP nowcasts from dynamic factor models."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from raggededge.data.panel import Panel
    from raggededge.errors import RaggedEdgeError
    from raggededge.models.dfm import DFM
    from raggededge.models.storage import load_fit
    from raggededge.sources.folder import load, sample
    from raggededge.sources.readers import read

__all__ = ["DFM", "Panel", "RaggedEdgeError", "load", "load_fit", "read", "sample"]

# Names load on first use, so that `raggededge --help` need not wait for pandas and numba.
_HOMES = {
    "DFM": "models.dfm",
    "Panel": "data.panel",
    "RaggedEdgeError": "errors",
    "load": "sources.folder",
    "load_fit": "models.storage",
    "read": "sources.readers",
    "sample": "sources.folder",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'raggededge' has no attribute {name!r}")
    return getattr(import_module(f"raggededge.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
