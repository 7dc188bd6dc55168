"""This gathers the licence notices of everything that a bundle holds."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Collection, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import NamedTuple

_NOTICE = re.compile(r"licen[cs]e|copying|notice|copyright", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi", ".h", ".c")
# Qt's wheels name their licence, and do not hold its text.
_QT_TEXTS = ("LGPL-3.0.txt", "GPL-3.0.txt")
_HEADING = """\
MetroSync comes with the software below. Each folder here holds one part's own notices.

Qt, PySide6 and Shiboken are used under the GNU LGPL version 3. They are separate, unchanged
libraries in the folder _internal, and may be replaced there. Their source is at
https://download.qt.io/official_releases/. Of PyInstaller only the start-up program is here, which
its licence lets be passed on without conditions.
"""


class Component(NamedTuple):
    """This is a package that has files in the bundle."""

    name: str
    terms: str
    notices: list[Path]


def _terms(package: Distribution) -> str:
    about = package.metadata
    classified = [
        line.split(" :: ")[-1]
        for line in about.get_all("Classifier") or ()
        if line.startswith("License")
    ]
    stated = (about["License-Expression"] or about["License"] or "").partition("\n")[0]
    return f"{package.version}; {', '.join(classified) or stated}"


def _python_packages(files: Collection[Path]) -> Iterator[Component]:
    for package in distributions():
        own = [Path(str(file.locate())) for file in package.files or ()]
        # PyInstaller's own start-up program is in the bundle too.
        is_bundled = package.name == "pyinstaller" or any(path in files for path in own)
        if is_bundled and package.name != "metrosync":
            notices = [
                path for path in own if _NOTICE.search(path.name) and path.suffix not in _CODE
            ]
            if package.name.lower().startswith(("pyside6", "shiboken6")):
                notices = [Path(__file__).with_name(name) for name in _QT_TEXTS]
            yield Component(package.name, _terms(package), notices)


def _python() -> Component:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    notices = [path for folder in folders if (path := folder / "LICENSE.txt").exists()]
    return Component("Python", f"{platform.python_version()}; PSF-2.0", notices)


def _system_packages(files: Collection[Path]) -> Iterator[Component]:
    """Yield the system libraries that PyInstaller copies on Linux.

    Only Debian and Ubuntu can be asked about them.
    """
    system = [path for path in files if path.as_posix().startswith(("/lib", "/usr/lib"))]
    if not system or not shutil.which("dpkg-query"):
        yield from (
            Component(path.name, "from the system that built this folder", []) for path in system
        )
        return
    patterns = [f"*/{path.parent.name}/{path.name}" for path in system]
    owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True).stdout
    lines = [line for line in owners.splitlines() if not line.startswith("diversion")]
    for name in sorted({line.split(":")[0] for line in lines}):
        notice = Path("/usr/share/doc", name, "copyright")
        yield Component(name, "a system library", [notice] if notice.exists() else [])
    common = sorted(Path("/usr/share/common-licenses").glob("*"))
    yield Component("common-licenses", "the texts that those refer to", common)


def write_notices(files: Collection[Path], folder: Path) -> None:
    """Fill `folder` with an index, and the notices of each package that has bundled `files`."""
    files = set(files)
    lines = [_HEADING]
    packages = {
        part.name: part for part in (_python(), *_python_packages(files), *_system_packages(files))
    }
    folder.mkdir(parents=True, exist_ok=True)
    for part in packages.values():
        remark = "" if part.notices else " (it ships no notice of its own)"
        lines.append(f"{part.name}: {part.terms}{remark}")
        own = folder / part.name
        for number, notice in enumerate(part.notices):
            own.mkdir(exist_ok=True)
            name = f"{number}-{notice.name}" if (own / notice.name).exists() else notice.name
            shutil.copyfile(notice, own / name)
    (folder / "README.txt").write_text("\n".join(lines) + "\n", "utf-8")
