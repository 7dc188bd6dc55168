"""This checks that Qt can start, as Qt itself would abort with a message that names no remedy."""

import ctypes
import importlib
import os
import re
import sys
from pathlib import Path

from core.errors import InputError
from core.text import tr

_ERROR_ICON = 0x10  # MB_ICONERROR
_UNUSUAL_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}


def missing_library_message(error: str) -> str:
    """Return the loader's error, as the package to install where that can be told."""
    found = re.search(r"(lib[\w.+-]+?)\.so\.(\d+)(?=[\d.]*: cannot open)", error)
    if not found:
        return tr("Qt could not be loaded: {cause}", cause=error)
    name = found[1].lower()
    usual_package = f"{name}-{found[2]}" if name[-1].isdigit() else name + found[2]
    package = _UNUSUAL_PACKAGES.get(found[0], usual_package)
    cause = tr(
        "Qt needs the system library {library}. On Debian or Ubuntu, install it with: sudo "
        "apt-get install {package}"
    )
    return cause.format(library=found[0], package=package)


def require_qt() -> None:
    """Raise InputError if Qt could not open a window."""
    try:
        widgets = importlib.import_module("PySide6.QtWidgets")
        platform = os.environ.get("QT_QPA_PLATFORM", "")
        uses_x11 = platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
        if sys.platform == "linux" and uses_x11:
            if not os.environ.get("DISPLAY"):
                raise InputError(
                    tr(
                        "There is no display to open the window on. For the commands, see: "
                        "metrosync --help"
                    )
                )
            plugin = Path(str(widgets.__file__)).parent / "Qt/plugins/platforms/libqxcb.so"
            if plugin.exists():
                ctypes.CDLL(str(plugin))
    except (ImportError, OSError) as error:
        raise InputError(missing_library_message(str(error))) from error


def alert(text: str) -> None:
    """Show a message without Qt, for a program that has no console.

    Only Windows has such programs.
    """
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "MetroSync", _ERROR_ICON)
