"""This holds what all readers share: messages for low-level failures, and notes for the user."""

import gc
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from core.errors import InputError, located
from core.folders import real_path
from core.model.values.project import Project
from core.text import tr

_EXAMPLES = 10


@contextmanager
def reading(path: Path | str) -> Iterator[None]:
    """Turn a failure to read this file into an InputError that names it."""
    try:
        yield
    except OSError as error:
        raise InputError(
            tr("{file} could not be read: {cause}", file=path, cause=error.strerror or error)
        ) from error
    # zipfile reports a password as RuntimeError, and an unknown compression as its subclass
    # NotImplementedError.
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError) as error:
        raise InputError(
            tr(
                "{file} is damaged, or is not the kind of file its name says: {cause}",
                file=path,
                cause=error,
            )
        ) from error


@contextmanager
def collector_paused() -> Iterator[None]:
    """Switch the garbage collector off for a while.

    A reader makes many objects and no cycles. Searching them again and again would grow faster than
    the file.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class Notes:
    """This gathers what a reader left out, repaired or guessed, to tell the user.

    Many faults of one kind are given as examples and a count.
    """

    def __init__(self) -> None:
        self._kinds: dict[str, list[str]] = {}

    def add(self, text: str, kind: str = "") -> None:
        """Add a note. Of many notes of one `kind`, only the first few are told."""
        self._kinds.setdefault(kind or text, []).append(text)

    def row(
        self, file: str, row: int, kind: str, column: int | None = None, **values: object
    ) -> None:
        """Note a fault in a row.

        `kind` is translated text, with {placeholders} for the `values`.
        """
        self.add(located(file, row, kind.format(**values), column), kind)

    def extend(self, other: "Notes") -> None:
        """Take over the other's notes."""
        for kind, texts in other._kinds.items():
            self._kinds.setdefault(kind, []).extend(texts)

    def lines(self) -> list[str]:
        """Return the notes for the user, a line each."""
        lines = []
        for of_one_kind in self._kinds.values():
            texts = list(dict.fromkeys(of_one_kind))
            lines += texts[:_EXAMPLES]
            if len(texts) > _EXAMPLES:
                lines.append(tr("… and {count:,} more of that kind", count=len(texts) - _EXAMPLES))
        return lines


def noting_sources(project: Project, *paths: Path) -> Project:
    """Return the project, knowing that it was read from these files, so no export replaces them."""
    names = [str(real_path(path)) for path in paths]
    return project.changed(read_from=(*project.read_from, *names))
