"""This holds a feed's files as rows to change. A file that is not changed is written as it came."""

import csv
import io
import sys
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from core.formats.atomic import replacing
from core.formats.encoding import marked_encoding
from core.formats.gtfs.source import GTFS_FILES, Source
from core.model.values.events import ARRIVALS, DEPARTURES

Cells = list[str]
_COMPRESSION = 3  # twice as quick as the usual 6, for a tenth more size


class File:
    """This is one CSV file, with all its columns."""

    def __init__(self, text: str) -> None:
        first_line = text.lstrip()[:2000].partition("\n")[0]
        delimiter = max(",;\t", key=first_line.count)
        lines = io.StringIO(text, newline="")
        rows = filter(None, csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        self.header: Cells = next(rows, [])
        self.rows: list[Cells] = list(rows)
        self._column_numbers = {
            name.strip().lower(): position
            for position, name in reversed(list(enumerate(self.header)))
        }

    def get(self, row: Cells, column: str) -> str:
        """Return a row's cell in a column, or an empty text where the row or the file lacks it."""
        position = self._column_numbers.get(column, len(row))
        return row[position].strip() if position < len(row) else ""

    def column(self, name: str, rows: list[Cells] | None = None) -> Iterator[str]:
        """Return a column's cell in these rows, or in all."""
        position = self._column_numbers.get(name, sys.maxsize)
        chosen = self.rows if rows is None else rows
        return (row[position].strip() if position < len(row) else "" for row in chosen)

    def retimed(self, rows: list[Cells], trip: str, times: list[str]) -> list[Cells] | None:
        """Return copies of rows of stop_times.txt, with this trip and two times each.

        Return None if a row is short or has no time.
        """
        trip_at, arrival_at, departure_at = map(
            self._column_numbers.get, ("trip_id", "arrival_time", "departure_time")
        )
        if trip_at is None or arrival_at is None or departure_at is None:
            return None
        copies = []
        width = len(self.header)
        for row, arrives, leaves in zip(rows, times[ARRIVALS], times[DEPARTURES], strict=True):
            if len(row) < width or not row[arrival_at].strip():
                return None
            copy = row.copy()
            copy[trip_at] = trip
            copy[arrival_at] = arrives
            copy[departure_at] = leaves
            copies.append(copy)
        return copies

    def changed(self, row: Cells, values: Mapping[str, object]) -> Cells:
        """Return a copy of the row with these values.

        A column is added only for a value that is not empty.
        """
        row = row + [""] * (len(self.header) - len(row))
        for column, value in values.items():
            if column not in self._column_numbers and value != "":
                self._column_numbers[column] = len(self.header)
                self.header.append(column)
                row.append("")
            if column in self._column_numbers:
                row[self._column_numbers[column]] = str(value)
        return row

    def add(self, values: Mapping[str, object]) -> None:
        """Append a row to the file, given its values by their columns' names."""
        self.rows.append(self.changed([], values))

    def content(self) -> bytes:
        """Return the file's bytes, in UTF-8."""
        width = len(self.header)
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(self.header)
        writer.writerows(row + [""] * (width - len(row)) for row in self.rows)
        return text.getvalue().encode()


class Files:
    """This holds all of a feed's files for changing. Each is parsed when it is first asked for."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._parsed: dict[str, tuple[File, list[Cells]]] = {}

    def __getitem__(self, name: str) -> File:
        if name not in self._parsed:
            file = File(self._source.text(name) if name in self._source.files else "")
            self._parsed[name] = file, list(file.rows)
        return self._parsed[name][0]

    def changed(self) -> dict[str, File]:
        """Return the files that no longer have the rows that they came with."""
        return {name: file for name, (file, rows) in self._parsed.items() if file.rows != rows}

    def write(self, path: Path, contents: Mapping[str, bytes]) -> None:
        """Write the feed as a zip with the files at its top, as the reference demands.

        `contents` are those of the changed files.
        """
        with (
            replacing(path) as temporary,
            zipfile.ZipFile(
                temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION
            ) as archive,
        ):
            for name in {**self._source.files, **contents}:
                if name in GTFS_FILES and name not in contents:
                    as_it_came = self._in_utf8(name) if contents else self._source.content(name)
                    archive.writestr(name, as_it_came)
                elif name in contents and self[name].rows:
                    archive.writestr(name, contents[name])
            for name, content in self._source.enclosures():
                if name not in archive.NameToInfo:
                    archive.writestr(name, content)

    def _in_utf8(self, name: str) -> bytes:
        """Return an unchanged file's bytes, in UTF-8.

        Beside files that are written anew, one in another encoding would spell the same id in other
        bytes.
        """
        content = self._source.content(name)
        if marked_encoding(content[:4096]) in (None, "utf-8", "utf-8-sig"):
            with suppress(UnicodeError):
                content.decode()
                return content
        return self._source.text(name).encode()
