import sys
from pathlib import Path
from typing import Annotated

import typer

from raggededge.errors import RaggedEdgeError, listing

NO_PROVIDER = "No series names a provider. Set source to {}."


def command(
    folder: Annotated[
        Path, typer.Argument(help="A dataset folder; with --check, also a project.")
    ] = Path(),
    check: Annotated[
        bool, typer.Option("--check", help="Only try each key, and show what answered.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail if a provider is down, not use the archive.")
    ] = False,
) -> None:
    """Download the series that name a provider into FOLDER/downloads.parquet."""
    if check:
        _check(folder)
    else:
        _download(folder, strict)


def _download(folder: Path, strict: bool) -> None:
    from raggededge.files import replacing
    from raggededge.sources.folder import CATALOG, read_catalog
    from raggededge.sources.ingest import ingest
    from raggededge.sources.providers import PROVIDERS

    if (folder / "params.yaml").is_file() and not (folder / CATALOG).is_file():
        raise RaggedEdgeError(
            "This is a project, which downloads with `dvc repro --force --single-item ingest`. "
            "To try its keys, add --check."
        )
    catalog = read_catalog(folder / CATALOG)
    if not any(entry.source in PROVIDERS for entry in catalog.values()):
        raise RaggedEdgeError(NO_PROVIDER.format(listing(PROVIDERS)))
    observations, notes = ingest(catalog, None, folder / ".archive", strict=strict)
    for note in notes:
        print(f"Warning: {note}", file=sys.stderr)
    if observations.empty:
        down = any(note.kind == "outage" for note in notes)
        fix = "Run again later" if down else f"Correct the keys in {CATALOG}"
        raise RaggedEdgeError(f"No series was downloaded. {fix}.")
    with replacing(folder / "downloads.parquet") as scratch:
        observations.to_parquet(scratch, index=False)
    print(f"{observations['series'].nunique()} series in {folder / 'downloads.parquet'}")


def _check(folder: Path) -> None:
    from raggededge.sources.folder import read_catalog
    from raggededge.sources.ingest import OFFLINE, is_offline
    from raggededge.sources.key_check import USABLE, check_keys
    from raggededge.sources.providers import PROVIDERS

    if is_offline():
        raise RaggedEdgeError(f"{OFFLINE} is set, so no key can be tried. Unset it.")
    catalog = read_catalog(file := _catalog_file(folder))
    if not (answers := check_keys(catalog)):
        raise RaggedEdgeError(NO_PROVIDER.format(listing(PROVIDERS)))
    _print_table([answers[0]._fields[:-1], *(answer[:-1] for answer in answers)])
    remarks: dict[str, list[str]] = {}
    for answer in (answer for answer in answers if answer.message):
        note = catalog[answer.series].extra.get("note")
        remark = answer.message + (f"\n  Its note in the catalog: {note}" if note else "")
        remarks.setdefault(remark, []).append(answer.series)
    for remark, names in remarks.items():
        print(f"\n{listing(names)}: {remark}")
    failed = [answer.series for answer in answers if answer.result not in USABLE]
    print(f"\n{len(answers) - len(failed)} of {len(answers)} keys in {file} work.", flush=True)
    if failed:
        raise RaggedEdgeError(f"No usable values for {listing(failed)}.")


def _catalog_file(folder: Path) -> Path:
    from raggededge.pipeline.plain_params import PlainParams
    from raggededge.pipeline.workspace import is_project
    from raggededge.sources.folder import CATALOG

    if not is_project(folder):
        return folder / CATALOG
    return folder / PlainParams.load(folder / "params.yaml").data.folder / CATALOG


def _print_table(rows: list[tuple[object, ...]]) -> None:
    cells = [[str(cell or "") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
