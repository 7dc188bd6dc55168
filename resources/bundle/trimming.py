"""This leaves out of a bundle what PyInstaller gathers and MetroSync never loads."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports

Entry = tuple[str, str, str]  # PyInstaller's: the name in the bundle, the source, and the kind

_UNUSED = re.compile(
    r"PySide6/(Qt/)?(translations/(?!qtbase_zh_CN)"
    r"|plugins/(egldeviceintegrations|generic|iconengines|networkinformation|tls)/"
    r"|plugins/imageformats/"
    r"|plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc)"
    # GTK itself is not bundled, and the desktop's portal serves as well.
    r"|plugins/platformthemes/libqgtk3)"
    r"|PySide6/(opengl32sw|Qt6Network|Qt6Pdf|Qt6VirtualKeyboard)\.dll|PySide6/plugins/platforms/qdirect2d"
    r"|pyqtgraph/(examples|icons/peegee)/"
)
# They come with their debugging symbols.
_STRIPPED = re.compile(r"libpython|llvmlite/|lib-dynload/")


def _is_loaded_by_name(name: str, kind: str) -> bool:
    return kind == "EXTENSION" or "/plugins/" in name or name.startswith(("libpython", "llvmlite/"))


def _linked(binaries: list[Entry]) -> set[str]:
    """Return the file names of those that are loaded by name, and of all that they link to."""
    sources = {Path(name).name: source for name, source, kind in binaries if kind != "SYMLINK"}
    due = [source for name, source, kind in binaries if _is_loaded_by_name(name, kind)]
    found = set[str]()
    while due:
        source = due.pop()
        needed = {Path(library).name for library, _ in get_imports(source)}
        for name in {Path(source).name, *needed} - found:
            found.add(name)
            if name in sources:
                due.append(sources[name])
    return found


def _is_used(entry: Entry) -> bool:
    name, _, _ = entry
    return not _UNUSED.match(Path(name).as_posix())


def trimmed(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Return the bundle's files without those that are never loaded.

    Only on Linux are the libraries that nothing links to any more left out too.
    """
    binaries = list(filter(_is_used, binaries))
    datas = list(filter(_is_used, datas))
    if sys.platform != "linux":
        return binaries, datas
    linked = _linked(binaries)
    binaries = [
        (name, source, kind)
        for name, source, kind in binaries
        if Path(name).name in linked or _is_loaded_by_name(name, kind)
    ]
    datas = [
        (name, source, kind)
        for name, source, kind in datas
        if kind != "SYMLINK" or Path(name).name in linked
    ]
    return binaries, datas


def strip_symbols(folder: Path) -> None:
    """Strip the debugging symbols of the few large files that are known to bear it.

    Libraries that a wheel has patched do not.
    """
    if sys.platform == "linux" and shutil.which("strip"):
        for file in folder.rglob("*.so*"):
            if _STRIPPED.search(file.as_posix()) and not file.is_symlink():
                subprocess.run(["strip", "--strip-unneeded", file], check=True)
