"""This saves and loads a project."""

import hashlib
import io
import json
import zipfile
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from core.errors import InputError
from core.formats import limits
from core.formats.atomic import replacing
from core.formats.project.decode import SOURCE, Read, decode
from core.formats.project.encode import Encoder
from core.formats.project.migrations import migrated
from core.formats.project.schema import VERSION, SavedProject
from core.formats.reading import reading
from core.model.values.project import Project
from core.text import tr

SUFFIX = ".metrosync"
_DOCUMENT = "project.json"
_DAMAGE = (LookupError, TypeError, ValueError, AttributeError, msgspec.ValidationError)


class _Header(msgspec.Struct):
    version: int


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(type(value).__name__)


def _project(document: dict[str, Any], read: Read) -> Project:
    return decode(msgspec.convert(migrated(document), SavedProject, strict=False), read)


def save_project(project: Project, path: Path) -> None:
    """Write a project file, whole or not at all."""
    data = project_bytes(project, path)
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def project_bytes(project: Project, path: Path) -> bytes:
    """Return a project file's content.

    It has been read back, so a file that would not open never replaces one that does.
    """
    try:
        encoded = Encoder(project)
        text = json.dumps(msgspec.to_builtins(encoded.document, enc_hook=_plain))
        entries = encoded.entries | ({SOURCE: project.source.data} if project.source else {})
        limits.check_size(path.name, len(text) + sum(map(len, entries.values())))
        _project(json.loads(text), entries.__getitem__)
    except _DAMAGE as error:
        raise InputError(
            tr("{file} was not saved, as it would not open again: {cause}", file=path, cause=error)
        ) from error
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, text)
        for name, data in entries.items():
            archive.writestr(name, data, zipfile.ZIP_STORED if name == SOURCE else None)

    return content.getvalue()


def load_project(path: Path) -> Project:
    """Open a project file of this format version or any earlier one."""
    return _load(path, path)


def format_version(path: Path) -> int:
    """Return the format version of a project file that has been loaded."""
    with reading(path), zipfile.ZipFile(path) as archive:
        return int(msgspec.json.decode(archive.read(_DOCUMENT), type=_Header).version)


def project_from_bytes(data: bytes, name: str) -> Project:
    """Return the project whose file has these bytes."""
    return _load(io.BytesIO(data), Path(name))


def _load(source: Path | io.BytesIO, path: Path) -> Project:
    with reading(path), zipfile.ZipFile(source) as archive:
        limits.check_size(path.name, sum(entry.file_size for entry in archive.infolist()))
        try:
            document = json.loads(archive.read(_DOCUMENT))
            if document["format"] != "metrosync" or document["version"] <= VERSION:
                return _project(document, archive.read)
        except _DAMAGE as error:
            raise InputError(
                tr(
                    "{file} is damaged, or is not a MetroSync project: {cause}",
                    file=path,
                    cause=error,
                )
            ) from error
    cause = tr(
        "{file} was saved by a newer MetroSync (format {version}; this one reads up to {known}). "
        "Please update"
    )
    raise InputError(cause.format(file=path, version=document["version"], known=VERSION))


def fingerprint(path: Path) -> str | None:
    """Return a digest of the file's content, to notice that something else has written it.

    Return None if it cannot be read.
    """
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
