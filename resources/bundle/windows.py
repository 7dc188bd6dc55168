"""This makes what only the bundle for Windows has: an icon, a version, and a zip."""

import shutil
import struct
from importlib.metadata import version
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

_ICON_SIZES = 16, 32, 48, 256
_ICON_HEADER = struct.Struct("<3H")  # reserved, kind, count
# An entry is the width, height, colours, a reserved byte, planes, bits, length and offset.
_ICON_ENTRY = struct.Struct("<4B2H2I")
_US_ENGLISH = 0x0409
_UNICODE = 1200


def _png(drawing: Path, size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(drawing)).render(painter)
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def write_icon(drawing: Path, icon: Path) -> str:
    """Make an .ico file of an SVG drawing, and return its path."""
    pictures = [_png(drawing, size) for size in _ICON_SIZES]
    content = _ICON_HEADER.pack(0, 1, len(pictures))
    offset = _ICON_HEADER.size + len(pictures) * _ICON_ENTRY.size
    for size, picture in zip(_ICON_SIZES, pictures, strict=True):
        content += _ICON_ENTRY.pack(size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    icon.write_bytes(content + b"".join(pictures))
    return str(icon)


def version_resource() -> Any:
    """Return the name and the version that Explorer shows among a program's properties."""
    from PyInstaller.utils.win32 import versioninfo as info  # it can be imported only on Windows

    text = version("metrosync")
    numbers = (*map(int, text.split(".")), 0, 0, 0)[:4]
    strings = {
        "ProductName": "MetroSync",
        "FileDescription": "MetroSync",
        "ProductVersion": text,
        "FileVersion": text,
    }
    table = info.StringTable(
        f"{_US_ENGLISH:04X}{_UNICODE:04X}", [info.StringStruct(*each) for each in strings.items()]
    )
    translation = info.VarFileInfo([info.VarStruct("Translation", [_US_ENGLISH, _UNICODE])])
    return info.VSVersionInfo(
        info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), translation]
    )


def write_zip(folder: Path) -> None:
    """Pack the bundle's folder into a zip beside it."""
    name = folder.with_name(f"MetroSync-{version('metrosync')}-windows")
    shutil.make_archive(str(name), "zip", folder.parent, folder.name)
