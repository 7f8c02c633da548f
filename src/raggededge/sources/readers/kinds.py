"""Tell a file's kind by its content, and hand it to the reader of that kind."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from raggededge.errors import RaggedEdgeError, warn
from raggededge.sources.readers import limits
from raggededge.sources.readers.cells import like_number
from raggededge.sources.readers.combining import combine
from raggededge.sources.readers.grid import Grid, decode, sheets, split
from raggededge.sources.readers.json_replies import read_json
from raggededge.sources.readers.layout import read_grid
from raggededge.sources.readers.options import Options, how_to_set
from raggededge.sources.readers.packed import GZIP, ZIP, Unpacker
from raggededge.sources.readers.pc_axis import is_pc_axis, read_pc_axis
from raggededge.sources.readers.rows import NoData, Rows, Unclear, tidy, without_missing_codes

XLS, PARQUET = b"\xd0\xcf\x11\xe0", b"PAR1"
STATA = re.compile(rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01")
DEEPEST = 3  # archives inside archives
_NOTES = ("readme", "info", "notes", "metadata", "contents")


def read_rows(content: bytes, name: str, options: Options) -> Rows:
    with about(name):
        limits.check("bytes", len(content))
        rows = without_missing_codes(tidy(_read(content, name, options, Unpacker(), 0)))
        if not len(rows.values):
            raise NoData("It holds no values. Check the series and periods that were asked for.")
        return rows


def first_grid(content: bytes, name: str, options: Options) -> Grid:
    """The cells of a text file, or of a workbook's first sheet that has any."""
    limits.check("bytes", len(content))
    if content.startswith(XLS) or (content.startswith(ZIP) and not Unpacker().members(content)):
        grids = (grid for _, grid in sheets(content, options.sheet) if grid.cells.size)
        return next(grids, Grid.of([]))
    return split(decode(content, options.encoding, name))


@contextmanager
def about(name: str) -> Iterator[None]:
    """Say which file or sheet an error is about."""
    try:
        yield
    except RaggedEdgeError as error:
        raise type(error)(f"{name}: {error}") from None


def _read(content: bytes, name: str, options: Options, unpacker: Unpacker, depth: int) -> Rows:
    if depth > DEEPEST:
        raise RaggedEdgeError("It holds archives inside archives. Unpack it first.")
    inner = partial(_read, options=options, unpacker=unpacker, depth=depth + 1)
    if content.startswith(GZIP):
        return inner(unpacker.gunzip(content), name.removesuffix(".gz"))
    if content.startswith(ZIP) and (members := unpacker.members(content)) is not None:
        return _gather(((member, partial(inner, packed, member)) for member, packed in members), "")
    stem = PurePath(name).stem
    named = replace(options, series=options.series or stem)
    if content.startswith((ZIP, XLS)):
        grids = dict(sheets(content, options.sheet))
        titles = [title for title in grids if title.lower() not in _NOTES] or list(grids)
        read = read_grid if len(titles) == 1 else _read_sheet
        return _gather(((t, partial(read, grids[t], named)) for t in titles), "sheet ")
    if content.startswith(PARQUET) or STATA.match(content):
        from raggededge.sources.readers.frames import read_parquet, read_stata

        return (read_parquet if content.startswith(PARQUET) else read_stata)(content, named)
    declared = re.match(rb"<\?xml[^>]*encoding=.(?!utf)([\w-]+)", content, re.IGNORECASE)
    declared = declared or re.search(rb'CODEPAGE="((?:iso-8859|windows)-\d+)";', content[:4000])
    stated = Options(encoding=declared[1].decode()) if declared else options
    text = decode(content, options.encoding or stated.encoding, name)
    start = text[:2000].lstrip()
    if not start and not text.strip():
        raise NoData("It is empty. Download or save it again.")
    if re.match(r'\{\s*["}]|\[\s*[\[{\]]', start):
        # FRED's replies do not name their series; a file such as observations_GDP.json does.
        code = re.search(r"_([A-Z][A-Z0-9_]*)$", stem) if stem[:1].islower() else None
        return read_json(text, replace(named, series=options.series or (code[1] if code else stem)))
    if is_pc_axis(start):
        return read_pc_axis(text, named)
    if start.startswith("<") and re.search(r"<(!doctype html|html|body|table)\b", start.lower()):
        raise RaggedEdgeError("It is a web page, not data. Download the data file itself.")
    if re.match(r"<[?!]|<[\w:]+(\s+[\w:]+=|>\s*<)", start):
        from raggededge.sources.readers.sdmx_xml import read_xml

        return read_xml(text.lstrip(), named)
    return read_grid(split(text), named)


def _read_sheet(grid: Grid, options: Options) -> Rows:
    """One of several. A fault in a sheet that is mostly words does not stop the others."""
    try:
        return read_grid(grid, options)
    except (NoData, Unclear):
        raise
    except RaggedEdgeError as error:
        filled = grid.cells[grid.cells != ""][:10_000]
        if 2 * sum(map(like_number, filled)) < len(filled):
            raise Unclear(str(error)) from None
        fix = how_to_set("sheet", "the one that you need")
        raise RaggedEdgeError(f"{error} To leave it out: {fix}") from None


def _gather(parts: Iterable[tuple[str, Callable[[], Rows]]], kind: str) -> Rows:
    """The sheets of a workbook or the files of an archive, without those that are only notes."""
    found, unclear = {}, []
    failure = NoData("It holds no data files or sheets. Download it again.")
    for name, read in parts:
        try:
            with about(kind + name):
                found[name] = read()
        except NoData as error:
            failure = error
        except Unclear as error:
            unclear.append(error)
    if not found:
        raise unclear[0] if unclear else failure
    for skipped in unclear:
        warn(f"Skipped {skipped}")
    return combine(found)
