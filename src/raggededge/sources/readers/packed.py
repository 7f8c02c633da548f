"""Zip and gzip files, opened within the limits. A workbook is a zip file too."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath

from raggededge.errors import RaggedEdgeError
from raggededge.sources.readers import limits
from raggededge.sources.readers.cells import column_number

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
DATA_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"),
    *(".parquet", ".pq", ".json", ".xml", ".px", ".dta", ".zip", ".gz"),
)
_PAPERWORK = re.compile(
    r"(.*[-_ ])?read[-_ ]?me\b|(licen[cs]e|notice|changelog|citation)(\.|$)"
    r"|(sources?|origin|provenance|terms|copyright)\.txt|metadata[_.]|.*(?<!with)_metadata\."
)
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]*>""")
_CHUNK = 1 << 24


def is_data_file(path: PurePath) -> bool:
    """False for hidden files, Office's lock files, READMEs and other kinds of file."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    name = path.name.lower()
    return not hidden and name.endswith(DATA_SUFFIXES) and not _PAPERWORK.match(name)


class Unpacker:
    """Counts all that one file unpacks to, the workbooks inside an archive included."""

    def __init__(self) -> None:
        self.size = self.files = 0

    def gunzip(self, content: bytes) -> bytes:
        self._count(0, files=1)
        with _undamaged(), gzip.open(io.BytesIO(content)) as stream:
            # The stated size can be false, so it is measured first, keeping nothing.
            while chunk := stream.read(_CHUNK):
                self._count(len(chunk))
            stream.seek(0)
            return stream.read()

    def members(self, content: bytes) -> list[tuple[str, bytes]] | None:
        """The data files in a zip file; None if it is a workbook, which is then safe to open."""
        with _undamaged(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries, names = archive.infolist(), archive.namelist()
            self._count(sum(entry.file_size for entry in entries), len(entries))
            if "xl/workbook.bin" in names or "content.xml" in names:
                raise RaggedEdgeError("This kind of workbook cannot be read. Save it as xlsx.")
            if "[Content_Types].xml" not in names and "xl/workbook.xml" not in names:
                wanted = (entry for entry in entries if is_data_file(PurePath(entry.filename)))
                return [(entry.filename, _extract(archive, entry)) for entry in wanted]
            limits.check("cells", sum(_extent(_extract(archive, entry)) for entry in entries))
            return None

    def _count(self, size: int, files: int = 0) -> None:
        self.size += size
        self.files += files
        limits.check("bytes when unpacked", self.size)
        limits.check("files inside", self.files)


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """No more than the stated size is unpacked; if that was false, the checksum fails."""
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _extent(part: bytes) -> int:
    """A sheet is loaded as a full rectangle, so one stray cell far out would fill the memory."""
    if b"<!ENTITY" in part:
        raise RaggedEdgeError("The workbook defines XML entities. Save it again from Excel.")
    if b"sheetData" not in part:
        return 0
    columns, rows = set(), {b"0"}
    for cell in _FILLED_CELL.finditer(part):
        columns.add(cell[1])
        rows.add(cell[2])
    widths = (column_number(column.decode()) for column in columns)
    return max(widths, default=0) * max(map(int, rows))


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except RaggedEdgeError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise RaggedEdgeError(
            f"It is damaged, cut short or has a password ({error}). Download or save it again."
        ) from None
