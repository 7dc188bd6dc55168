# PyInstaller's recipe for dist/MetroSync. Build with: sh setup.sh bundle
import os
import shutil
import subprocess
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_dynamic_libs, collect_submodules, copy_metadata

root = Path(SPECPATH).parents[1]
sys.path.insert(0, str(root))
from core.compiled import SHIPPED
from core.processor import PORTABLE_ENVIRONMENT, runs_portable_code
from resources.bundle import windows
from resources.bundle.notices import write_notices
from resources.bundle.trimming import strip_symbols, trimmed

# The kernels are shipped compiled: for most processors if this is one of those, and else for this one.
compiled = Path(workpath) / "compiled"
shutil.rmtree(compiled, ignore_errors=True)
environment = os.environ | {"METROSYNC_CACHE": str(compiled)} | (PORTABLE_ENVIRONMENT if runs_portable_code() else {})
subprocess.run([sys.executable, "-m", "core.warmup"], cwd=root, env=environment, check=True)

# `core.compiled` takes a digest of the kernels' source files.
kernels = {".".join(path.relative_to(root).parts): "py" for path in root.glob("core/*/kernels")}
shipped = ("resources/examples", "resources/icons", "resources/locale", "resources/words", "docs")
analysis = Analysis(
    [str(root / "main.py")],
    pathex=[str(root)],
    # On Windows OR-Tools loads its libraries by name, so PyInstaller does not see that they are needed.
    binaries=collect_dynamic_libs("ortools") if sys.platform == "win32" else [],
    datas=[
        *((str(root / name), name) for name in shipped),
        (str(compiled / "cache"), SHIPPED),
        *copy_metadata("numba"),
        *copy_metadata("metrosync"),
    ],
    hiddenimports=["resources", *collect_submodules("core")],
    module_collection_mode=kernels | {"core.compiled": "py", "core.model.values.ridership": "py"},
    # Optional imports of the libraries, which a developer's environment may happen to satisfy. readline is GPL.
    excludes=[
        *("_pytest", "babel", "hypothesis", "IPython", "jinja2", "matplotlib", "mypy", "PIL", "pygments", "pytest"),
        *("readline", "rich", "scipy", "setuptools", "tkinter", "xlwt", "yaml"),
        *("coverage", "PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtTest", "sqlite3", "ssl", "_hashlib"),
    ],
)
analysis.binaries, analysis.datas = trimmed(analysis.binaries, analysis.datas)
archive = PYZ(analysis.pure)
# Only Windows tells a program with a console from one without. Each holds a copy of all the Python code.
consoles = {"metrosync": True, "metrosync-window": False} if sys.platform == "win32" else {"metrosync": True}
looks = {}
if sys.platform == "win32":
    looks["icon"] = windows.write_icon(root / "resources/icons/metrosync.svg", Path(workpath) / "metrosync.ico")
    looks["version"] = windows.version_resource()
programs = [
    EXE(archive, analysis.scripts, name=name, console=console, exclude_binaries=True, **looks)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="MetroSync")
if "metrosync-window" not in consoles:
    Path(folder.name, "metrosync-window").symlink_to("metrosync")
strip_symbols(Path(folder.name))
files = [Path(source) for _, source, kind in (*analysis.pure, *analysis.binaries) if source and kind != "SYMLINK"]
write_notices(files, Path(folder.name) / "licences")
if sys.platform == "win32":
    windows.write_zip(Path(folder.name))
