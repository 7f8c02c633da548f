"""The archive of a project or of a dataset folder, for a command that works on it."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from typing import NamedTuple

from raggededge.data.catalog import Entry
from raggededge.data.options import option
from raggededge.errors import RaggedEdgeError
from raggededge.pipeline import paths, vault
from raggededge.pipeline.plain_params import PlainParams
from raggededge.sources.archive import Archive
from raggededge.sources.folder import CATALOG, read_catalog
from raggededge.sources.providers import PROVIDERS


class Opened(NamedTuple):
    archive: Archive
    catalog: Mapping[str, Entry]
    renew: str  # the command that brings the results up to date with the archive


def is_needed(catalog: Mapping[str, Entry]) -> bool:
    """Whether a series takes its past from the archive. Plain files count as they stand."""
    return any(e.source in PROVIDERS or option(e, "vintages") for e in catalog.values())


@contextmanager
def opened(folder: Path) -> Iterator[Opened]:
    with ExitStack() as stack:
        if (folder / "params.yaml").is_file() and not (folder / ".archive").is_dir():
            stack.enter_context(chdir(folder))
            catalog = read_catalog(PlainParams.load().data.folder / CATALOG)
            stack.enter_context(vault.guarded(paths.ARCHIVE, required=is_needed(catalog)))
            place, renew = paths.ARCHIVE, "dvc repro"
        else:
            place, renew = folder / ".archive", "raggededge fetch"
            catalog = read_catalog(folder / CATALOG) if place.is_dir() else {}
        if not any(place.glob("changes/*")):
            raise RaggedEdgeError(
                f"{folder} has no archive. Name a project in which `dvc repro` has run, or a "
                "dataset folder that `raggededge fetch` has filled."
            )
        yield Opened(stack.enter_context(Archive.opened(place)), catalog, renew)
