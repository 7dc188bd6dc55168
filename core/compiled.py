"""How kernels are compiled and cached.

numba's own cache misses edits to a callee in another file, and fails where the install folder is read-only. So the
cache lives in the user's folder, under a digest of all kernel sources, and is skipped if that cannot be written.
"""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

from core.folders import cache_folder

Array = Any  # in a kernel's signature; numba types arrays itself, on the first call
Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def kernel_folder() -> Path | None:
    here = Path(__file__).resolve()
    digest = hashlib.sha256(f"{here} {sys.version} {version('numba')}".encode())
    for source in (here, *sorted(here.parent.glob("*/kernels/*.py"))):
        digest.update(source.read_bytes())
    folder = cache_folder() / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _compile(function: Function, folder: Path | None = None, **options: bool) -> Function:
    import numba  # slow to import, and the editor does without it

    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    # Without numba's runtime there is no reference counting, which would cost more than a move does.
    jit = numba.njit(cache=bool(folder), error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options)
    try:
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """An entry point, called from Python. It releases the GIL."""
    return _compile(function, kernel_folder(), nogil=True)


def routine(function: Function) -> Function:
    """A large step of a kernel."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """A small step of a kernel. Passing the problem's arrays to a real call would cost more than the step."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)
