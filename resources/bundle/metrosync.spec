# PyInstaller's recipe for dist/MetroSync. Build with: sh setup.sh bundle
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

root = Path(SPECPATH).parents[1]
sys.path.insert(0, str(root))
from resources.bundle.notices import write_notices

# numba caches a kernel by the path of its source file, and `core.compiled` takes a digest of those files.
kernels = {".".join(path.relative_to(root).parts): "py" for path in root.glob("core/*/kernels")}
shipped = ("resources/examples", "resources/icons", "resources/locale", "docs")
analysis = Analysis(
    [str(root / "main.py")],
    pathex=[str(root)],
    datas=[*((str(root / name), name) for name in shipped), *copy_metadata("numba"), *copy_metadata("metrosync")],
    hiddenimports=["resources", *collect_submodules("core")],
    module_collection_mode=kernels | {"core.compiled": "py"},
    # Optional imports of the libraries, which a developer's environment may happen to satisfy. readline is GPL.
    excludes=[
        *("_pytest", "babel", "hypothesis", "IPython", "jinja2", "matplotlib", "mypy", "PIL", "pygments", "pytest"),
        *("readline", "rich", "scipy", "setuptools", "tkinter", "xlwt", "yaml"),
    ],
)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, name=name, console=console, exclude_binaries=True)
    for name, console in (("metrosync", True), ("metrosync-window", False))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="MetroSync")
files = [Path(source) for _, source, kind in (*analysis.pure, *analysis.binaries) if source and kind != "SYMLINK"]
write_notices(files, Path(folder.name) / "licences")
