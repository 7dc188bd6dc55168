"""Finds a feed's files in a folder or a zip, however deep they were packed."""

import io
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO

from core.errors import InputError
from core.formats import limits
from core.formats.encoding import decode, find_encoding, marked_encoding
from core.formats.gtfs.table import Table, read_table
from core.formats.reading import Notes
from core.progress import Progress, silent
from core.text import tr

_KEY_FILES = ("stop_times.txt", "trips.txt")


class SeveralFeeds(InputError):
    def __init__(self, file: str, names: list[str]) -> None:
        message = tr("{file} holds several feeds: {names}. Choose one (--feed)", file=file, names=", ".join(names))
        super().__init__(message)
        self.names = names


class Source:
    def __init__(self, path: Path, stack: ExitStack, notes: Notes, encoding: str | None, feed: str | None) -> None:
        self.name, self._notes, self._encoding = path.name, notes, encoding
        self._zip: zipfile.ZipFile | None = None
        self._folder = path
        if path.is_dir():
            entries = [file.relative_to(path).as_posix() for depth in ("*", "*/*") for file in path.glob(depth)]
        else:
            self._zip = stack.enter_context(zipfile.ZipFile(path))
            entries = self._zip.namelist()
        feeds = self._feeds(entries)
        if not feeds and self._zip and (inner := [e for e in self._visible(entries) if e.lower().endswith(".zip")]):
            chosen = self._choose(inner, feed)
            limits.check_size(chosen, self._zip.getinfo(chosen).file_size, limits.MAX_SHEET_BYTES)
            self._zip = stack.enter_context(zipfile.ZipFile(io.BytesIO(self._zip.read(chosen))))
            feeds, feed = self._feeds(self._zip.namelist()), None
        if not feeds:
            raise InputError(tr("{file} is not a GTFS feed: it has no stop_times.txt", file=self.name))
        self._files = feeds[self._choose(sorted(feeds), feed)]

    @staticmethod
    def _visible(entries: list[str]) -> list[str]:
        return [entry for entry in entries if "__MACOSX" not in entry and not PurePosixPath(entry).name.startswith(".")]

    def _feeds(self, entries: list[str]) -> dict[str, dict[str, str]]:
        folders: dict[str, dict[str, str]] = {}
        for entry in self._visible(entries):
            place = PurePosixPath(entry.replace("\\", "/"))
            folders.setdefault(str(place.parent), {})[place.name.lower()] = entry
        feeds = {folder: files for folder, files in folders.items() if files.keys() & set(_KEY_FILES)}
        return {".": feeds["."]} if "." in feeds else feeds

    def _choose(self, names: list[str], wanted: str | None) -> str:
        if wanted in names:
            return str(wanted)
        if len(names) > 1:
            raise SeveralFeeds(self.name, names)
        return names[0]

    def require(self, *files: str) -> None:
        if missing := [file for file in files if file not in self._files]:
            raise InputError(
                tr("{feed} is not a complete GTFS feed: {files} is missing", feed=self.name, files=", ".join(missing))
            )

    def _open(self, entry: str) -> IO[bytes]:
        return self._zip.open(entry) if self._zip else (self._folder / entry).open("rb")

    def table(
        self, file: str, needed: Sequence[str], optional: Sequence[str] = (), progress: Progress = silent
    ) -> Table:
        """A file that the feed lacks is an empty table."""
        if (entry := self._files.get(file)) is None:
            return Table(file)
        size = self._zip.getinfo(entry).file_size if self._zip else (self._folder / entry).stat().st_size
        limits.check_size(f"{self.name}: {file}", size)
        with self._open(entry) as stream:
            encoding = marked_encoding(stream.read(4096)) or "utf-8"
            stream.seek(0)
            text = io.TextIOWrapper(stream, encoding, newline="")
            try:
                return read_table(text, file, needed, optional, lambda: progress(stream.tell() / max(1, size)))
            except UnicodeError:
                stream.seek(0)
                data = stream.read()
        encoding = self._encoding or find_encoding(data, file)
        self._notes.add(tr("{file} is not UTF-8; it was read as {encoding}", file=file, encoding=encoding))
        return read_table(
            io.StringIO(decode(data, file, encoding), newline=""), file, needed, optional, lambda: progress(0)
        )
