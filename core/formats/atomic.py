"""This writes a file whole or not at all."""

import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.errors import InputError
from core.folders import probe, real_path
from core.text import tr


def _not_written(path: Path, error: OSError) -> InputError:
    is_replacing = os.path.isfile(path) and os.access(path.parent, os.W_OK)
    if isinstance(error, PermissionError) and is_replacing:
        cause = tr(
            "{file} cannot be replaced. If it is open in another program, such as Excel, close it "
            "there"
        )
        return InputError(cause.format(file=path))
    return InputError(
        tr("{file} could not be written: {cause}", file=path, cause=error.strerror or error)
    )


def _refuse_unreplaceable(path: Path) -> None:
    if not os.path.isfile(path):
        return
    if not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        raise InputError(
            tr("{file} is read-only, and cannot be replaced. Choose another name", file=path)
        )
    path.open("rb+").close()  # on Windows this fails while a spreadsheet has it open


def check_writable(path: Path) -> None:
    """Refuse now what `replacing` would refuse after long work."""
    try:
        _refuse_unreplaceable(path)
        probe(real_path(path).parent)
    except OSError as error:
        raise _not_written(path, error) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which takes its place once it is safely on the disk."""
    target = real_path(path)
    # Short, as Windows limits a path's length.
    temporary = target.with_name(f".{uuid.uuid4().hex[:8]}{target.suffix}")
    try:
        _refuse_unreplaceable(path)
        temporary.touch()
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise _not_written(path, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
