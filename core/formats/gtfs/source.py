"""This finds a feed's files in a folder or a zip, however deep they were packed."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path, PurePosixPath

from core.errors import InputError
from core.formats import limits
from core.formats.encoding import decode, find_encoding, marked_encoding
from core.formats.gtfs.table import FeedTable, read_table
from core.formats.reading import Notes
from core.model.values.tree import SourceFeed
from core.progress import Progress, silent
from core.text import tr

GTFS_FILES = frozenset(
    f"{name}.txt"
    for name in (
        "agency",
        "stops",
        "routes",
        "trips",
        "stop_times",
        "calendar",
        "calendar_dates",
        "fare_attributes",
        "fare_rules",
        "timeframes",
        "rider_categories",
        "fare_media",
        "fare_products",
        "fare_leg_rules",
        "fare_leg_join_rules",
        "fare_transfer_rules",
        "areas",
        "stop_areas",
        "networks",
        "route_networks",
        "shapes",
        "frequencies",
        "transfers",
        "pathways",
        "levels",
        "location_groups",
        "location_group_stops",
        "booking_rules",
        "translations",
        "feed_info",
        "attributions",
    )
)
_KEY_FILES = ("stop_times.txt", "trips.txt")
_ENCLOSED_BYTES = 20_000_000  # every saved project carries them
_FEED_SUFFIXES = (".txt", ".csv", ".geojson", ".json", ".md", "")


class SeveralFeeds(InputError):
    """This is raised when a zip holds several feeds, and the user has to say which is meant."""

    def __init__(self, file: str, names: list[str]) -> None:
        message = tr(
            "{file} holds several feeds: {names}. Choose one (--feed)",
            file=file,
            names=", ".join(names),
        )
        super().__init__(message)
        self.names = names


def pack_feed(path: Path, part: str | None, encoding: str | None, notes: Notes) -> SourceFeed:
    """Return a zip as it is, or a folder's feeds as a zip."""
    if not path.is_dir():
        limits.check_size(path.name, path.stat().st_size)
        return SourceFeed(path.name, path.read_bytes(), part, encoding)
    near_the_top = chain(path.glob("*"), path.glob("*/*"))
    files = [
        file for file in near_the_top if file.suffix.lower() in _FEED_SUFFIXES and file.is_file()
    ]
    folders = {file.parent for file in files if _standard(file.name) in _KEY_FILES}
    files = [file for file in files if file.parent in ({path} if path in folders else folders)]
    if path in folders:
        files += _enclosures(path, set(files), notes)
    limits.check_size(path.name, sum(file.stat().st_size for file in files))
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for file in sorted(files):
            entry = zipfile.ZipInfo(file.relative_to(path).as_posix())
            archive.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED, compresslevel=1)
    return SourceFeed(path.name, data.getvalue(), part, encoding)


def _enclosures(folder: Path, packed: set[Path], notes: Notes) -> list[Path]:
    """List what lies with a feed's files, such as a licence.

    Archives and projects there are the user's own.
    """

    def is_enclosed(file: Path) -> bool:
        is_hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
        is_users_own = file.suffix.lower() in (".zip", ".metrosync")
        return file not in packed and file.is_file() and not is_hidden and not is_users_own

    found = (file for depth in ("*", "*/*", "*/*/*") for file in folder.glob(depth))
    files = list(filter(is_enclosed, found))
    if sum(file.stat().st_size for file in files) <= _ENCLOSED_BYTES:
        return files
    notes.add(
        tr(
            "The other files in {folder} are too large to keep, and will not be in an export",
            folder=folder.name,
        )
    )
    return []


def _standard(name: str) -> str:
    """Return the usual name of a feed's file, which a spreadsheet saves as .csv or .txt.csv."""
    return re.sub(r"(\.txt)?\.csv$", ".txt", name.lower())


class Source:
    """This gives one feed's files by their standard names."""

    def __init__(self, packed: SourceFeed, notes: Notes) -> None:
        self.name = packed.name
        self._notes = notes
        self._encoding = packed.encoding
        feed = packed.part
        self._zip = zipfile.ZipFile(io.BytesIO(packed.data))
        entries = self._zip.namelist()
        feeds = self._feeds(entries)
        inner = [entry for entry in self._visible(entries) if entry.lower().endswith(".zip")]
        if inner and not feeds:
            chosen = self._choose(inner, feed)
            limits.check_size(chosen, self._zip.getinfo(chosen).file_size, limits.MAX_SHEET_BYTES)
            self._zip = zipfile.ZipFile(io.BytesIO(self._zip.read(chosen)))
            feeds = self._feeds(self._zip.namelist())
            feed = None
        if not feeds:
            raise InputError(
                tr("{file} is not a GTFS feed: it has no stop_times.txt", file=self.name)
            )
        self._folder = self._choose(sorted(feeds), feed)
        self.files = feeds[self._folder]  # each one's entry in the zip
        self._other_feeds = [folder for folder in feeds if folder != self._folder]

    def enclosures(self) -> Iterator[tuple[str, bytes]]:
        """Yield what the zip holds beside GTFS and other feeds, by its path from the feed's
        folder.
        """
        own = {entry for name, entry in self.files.items() if name in GTFS_FILES}
        for entry in self._visible(self._zip.namelist()):
            position = PurePosixPath(entry.replace("\\", "/"))
            inside = position.is_relative_to(self._folder)
            in_other_feed = any(position.is_relative_to(folder) for folder in self._other_feeds)
            foreign = in_other_feed and str(position.parent) != self._folder
            if entry in own or entry.endswith("/") or foreign:
                continue
            limits.check_size(f"{self.name}: {entry}", self._zip.getinfo(entry).file_size)
            parts = (position.relative_to(self._folder) if inside else position).parts
            yield "/".join(part for part in parts if part not in ("/", "..")), self._zip.read(entry)

    @staticmethod
    def _visible(entries: list[str]) -> list[str]:
        return [
            entry
            for entry in entries
            if "__MACOSX" not in entry and not PurePosixPath(entry).name.startswith(".")
        ]

    def _feeds(self, entries: list[str]) -> dict[str, dict[str, str]]:
        folders: dict[str, dict[str, str]] = {}
        for entry in self._visible(entries):
            position = PurePosixPath(entry.replace("\\", "/"))
            files = folders.setdefault(str(position.parent), {})
            name = _standard(position.name)
            if not entry.endswith("/") and (name not in files or name == position.name.lower()):
                files[name] = entry
        feeds = {
            folder: files for folder, files in folders.items() if files.keys() & set(_KEY_FILES)
        }
        return {".": feeds["."]} if "." in feeds else feeds

    def _choose(self, names: list[str], wanted: str | None) -> str:
        if wanted in names:
            return str(wanted)
        if len(names) > 1:
            raise SeveralFeeds(self.name, names)
        return names[0]

    def require(self, *files: str) -> None:
        """Refuse a feed that lacks one of these files."""
        missing = [file for file in files if file not in self.files]
        if missing:
            raise InputError(
                tr(
                    "{feed} is not a complete GTFS feed: {files} is missing",
                    feed=self.name,
                    files=", ".join(missing),
                )
            )

    def content(self, file: str) -> bytes:
        """Return the bytes of one of the `files`."""
        limits.check_size(f"{self.name}: {file}", self._zip.getinfo(self.files[file]).file_size)
        return self._zip.read(self.files[file])

    def text(self, file: str) -> str:
        """Return the decoded text of one of the `files`."""
        data = self.content(file)
        with suppress(UnicodeError):
            return data.decode(marked_encoding(data) or "utf-8").lstrip("\ufeff")
        return decode(data, file, self._encoding or find_encoding(data, file))

    def table(
        self,
        file: str,
        needed: Sequence[str],
        optional: Sequence[str] = (),
        progress: Progress = silent,
    ) -> FeedTable:
        """Return one of the feed's files as a table.

        A file that the feed lacks is an empty table.
        """
        entry = self.files.get(file)
        if entry is None:
            return FeedTable(file)
        size = self._zip.getinfo(entry).file_size
        limits.check_size(f"{self.name}: {file}", size)
        with self._zip.open(entry) as stream:
            encoding = marked_encoding(stream.read(4096)) or "utf-8"
            stream.seek(0)
            text = io.TextIOWrapper(stream, encoding, newline="")

            def report() -> None:
                progress(stream.tell() / max(1, size))

            try:
                return read_table(text, file, needed, optional, report)
            except UnicodeError:
                stream.seek(0)
                data = stream.read()
        encoding = self._encoding or find_encoding(data, file)
        self._notes.add(
            tr("{file} is not UTF-8; it was read as {encoding}", file=file, encoding=encoding)
        )
        decoded = io.StringIO(decode(data, file, encoding), newline="")
        return read_table(
            decoded,
            file,
            needed,
            optional,
            lambda: progress(0),
        )
