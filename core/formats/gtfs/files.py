"""A feed's files as rows that can be changed. A file that is not changed is written as it came, byte for byte."""

import csv
import io
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from core.formats.atomic import replacing
from core.formats.gtfs.source import Source

Cells = list[str]
_COMPRESSION = 3  # twice as quick as the usual 6, for a tenth more size


class File:
    """One CSV file with all its columns."""

    def __init__(self, text: str) -> None:
        delimiter = max(",;\t", key=text.lstrip()[:2000].partition("\n")[0].count)
        rows = filter(None, csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True))
        self.header: Cells = next(rows, [])
        self.rows: list[Cells] = list(rows)
        self._places = {name.strip().lower(): place for place, name in reversed(list(enumerate(self.header)))}

    def get(self, row: Cells, column: str) -> str:
        """Empty where the row or the file lacks it."""
        place = self._places.get(column, len(row))
        return row[place].strip() if place < len(row) else ""

    def column(self, name: str) -> Iterator[str]:
        """Its cell in every row."""
        place = self._places.get(name, len(self.header))
        return (row[place].strip() if place < len(row) else "" for row in self.rows)

    def changed(self, row: Cells, values: Mapping[str, object]) -> Cells:
        """A copy of the row with these values. A column is added only for a value that is not empty."""
        row = row + [""] * (len(self.header) - len(row))
        for column, value in values.items():
            if column not in self._places and value != "":
                self._places[column] = len(self.header)
                self.header.append(column)
                row.append("")
            if column in self._places:
                row[self._places[column]] = str(value)
        return row

    def add(self, values: Mapping[str, object]) -> None:
        """Append a row."""
        self.rows.append(self.changed([], values))

    def content(self) -> bytes:
        """As UTF-8."""
        width, text = len(self.header), io.StringIO()
        csv.writer(text).writerows(
            [self.header, *(row if len(row) >= width else row + [""] * (width - len(row)) for row in self.rows)]
        )
        return text.getvalue().encode()


class Files:
    """A file is parsed when it is first asked for."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._parsed: dict[str, tuple[File, list[Cells]]] = {}

    def __getitem__(self, name: str) -> File:
        if name not in self._parsed:
            file = File(self._source.text(name) if name in self._source.files else "")
            self._parsed[name] = file, list(file.rows)
        return self._parsed[name][0]

    def write(self, path: Path) -> None:
        """As a zip with the files at its top, as the reference demands."""
        changed = {name: file for name, (file, rows) in self._parsed.items() if file.rows != rows}
        with (
            replacing(path) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive,
        ):
            for name in {**self._source.files, **changed}:
                own = name if name.endswith(".txt") else PurePosixPath(self._source.files[name]).name
                if name not in changed:
                    archive.writestr(own, self._source.content(name))
                elif changed[name].rows:
                    archive.writestr(own, changed[name].content())
