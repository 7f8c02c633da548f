"""The append-only archive of every value that was seen, with the day it became known.

format.json                  the format's version
changes/000001-HASH.parquet  one run's new rows: feed, period, vintage, value, raw
raw/SHA256.gz                the replies that brought them

No file is ever rewritten, and each appears whole or not at all. A table of changes is an entry.
One that annuls has three more columns: `entry` names the entry that a row is about, `annulled`
marks the rows that it takes back, and `reason` says why.
"""

import gzip
import hashlib
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from raggededge.errors import RaggedEdgeError
from raggededge.files import replacing
from raggededge.sources import changes

FORMAT = 1
STEP = ["feed", "vintage", "entry"]  # what one run learnt about one feed and day


class Archive:
    """A feed is one series of one source. Use `opened` to add to it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # Outside the archive, so that not even a killed run leaves part of a file in it.
        self.scratch = folder.with_name(f".{folder.name.lstrip('.')}-scratch")
        self._rows: list[pd.DataFrame] = []
        self._raw: dict[str, bytes] = {}
        self._logs: dict[str, pd.DataFrame] = {}
        self._last_number = 0
        self.stored = changes.empty().assign(feed="", entry="", annulled=False, reason="")

    @classmethod
    @contextmanager
    def opened(cls, folder: Path) -> Iterator["Archive"]:
        """One run at a time. What was added is saved even if the block then fails."""
        archive = cls(folder)
        with locked(archive.scratch, str(folder)):
            (archive.scratch / ".gitignore").write_text("*\n")
            for left_over in archive.scratch.glob("*.part"):
                left_over.unlink()
            archive._load()
            try:
                yield archive
            finally:
                archive._save()

    def log(self, feed: str) -> pd.DataFrame:
        """The feed's changes: period, vintage and value."""
        return changes.compact(self._logs[feed]) if feed in self._logs else changes.empty()

    def add(self, feed: str, rows: pd.DataFrame, raw: Sequence[bytes] = ()) -> None:
        """`raw` is kept only if there are rows, so that a run with no news changes no byte."""
        if rows.empty:
            return
        replies = {hashlib.sha256(reply).hexdigest(): reply for reply in raw}
        self._raw |= replies
        rows = rows[changes.COLUMNS]
        self._rows.append(rows.assign(feed=feed, raw=" ".join(replies)))
        self._logs[feed] = pd.concat([self._logs[feed], rows]) if feed in self._logs else rows

    def standing(self) -> pd.DataFrame:
        """The stored rows that no later entry annuls, in the order of their entries."""
        annulled = self.stored["annulled"].groupby([self.stored[key] for key in STEP], dropna=False)
        return self.stored[~annulled.transform("any")].sort_values("entry", kind="stable")

    def add_annulment(self, rows: pd.DataFrame, reason: str) -> None:
        """`rows` are those of `annulment.entry_for`. They count from the next opening."""
        self._rows.append(rows.assign(raw="", reason=reason))

    def _load(self) -> None:
        marker = self.folder / "format.json"
        if not marker.exists():
            self._put(marker, json.dumps({"format": FORMAT}).encode() + b"\n")
        with _intact(marker):
            version = json.loads(marker.read_bytes())["format"]
        if version != FORMAT:
            raise RaggedEdgeError(
                f"{self.folder} has format {version}, and this release reads format {FORMAT}. "
                "Upgrade raggededge."
            )
        entries = []
        for path in sorted(self.folder.glob("changes/[0-9]*.parquet")):
            with _intact(path):
                self._last_number = int(path.stem.partition("-")[0])
                if is_damaged(path):
                    raise ValueError("its content does not match its name")
                entries.append(_read_entry(path))
        if entries:
            self.stored = pd.concat(entries, ignore_index=True).astype({"vintage": "datetime64[s]"})
            feeds = self.standing().groupby("feed")
            self._logs = {str(feed): rows[changes.COLUMNS] for feed, rows in feeds}

    def _save(self) -> None:
        for digest, reply in self._raw.items():
            if not (path := self.folder / "raw" / f"{digest}.gz").exists():
                self._put(path, gzip.compress(reply, compresslevel=6, mtime=0))
        if self._rows:
            rows, first = pd.concat(self._rows), ["feed", *changes.COLUMNS, "raw"]
            content = rows[[*first, *rows.columns.difference(first)]].to_parquet(index=False)
            name = f"{self._last_number + 1:06d}-{_digest(content)}"
            self._put(self.folder / "changes" / f"{name}.parquet", content)

    def _put(self, path: Path, content: bytes) -> None:
        whole = self.scratch / "whole.part"
        with replacing(whole) as scratch:
            scratch.write_bytes(content)
        path.parent.mkdir(parents=True, exist_ok=True)
        whole.replace(path)


@contextmanager
def locked(folder: Path, name: str) -> Iterator[None]:
    """Wait for other runs to leave `folder`, which a message calls `name`."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder.resolve() / "lock", is_singleton=True)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        print(f"Waiting for another run to finish with {name}.", file=sys.stderr)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _read_entry(path: Path) -> pd.DataFrame:
    with pq.ParquetFile(path) as file:
        rows = file.read([name for name in file.schema_arrow.names if name != "raw"]).to_pandas()
    plain = {"entry": path.stem, "annulled": False, "reason": ""}
    rows = rows.assign(**{name: value for name, value in plain.items() if name not in rows})
    return rows[["feed", *changes.COLUMNS, *plain]]


def is_damaged(path: Path) -> bool:
    """Whether this is a table of changes whose content does not fit the hash in its name."""
    if not path.match("changes/[0-9]*.parquet"):
        return False
    return path.stem.partition("-")[2] != _digest(path.read_bytes())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


@contextmanager
def _intact(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError) as error:
        raise RaggedEdgeError(
            f"{path} is damaged ({error}). Restore it with `dvc pull --force` or from a backup."
        ) from None
