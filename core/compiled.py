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

_FAST_MATH = {"nnan", "nsz", "reassoc", "contract"}  # lets sums and maxima vectorise; infinite caps still work
Array = Any  # in a kernel's signature; numba types arrays itself, on the first call
Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def kernel_folder() -> Path | None:
    """Where this version of the kernels is cached; None if that cannot be written."""
    here = Path(__file__).resolve()
    digest = hashlib.sha256(f"{here} {sys.version} {version('numba')}".encode())
    for source in (here, here.parent / "model" / "trips.py", *sorted(here.parent.glob("*/kernels/*.py"))):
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
    jit = numba.njit(
        cache=bool(folder), error_model="numpy", fastmath=_FAST_MATH, _nrt=False, no_cfunc_wrapper=True, **options
    )
    try:
        return cast(Function, jit(function))
    finally:
        numba.config.CACHE_DIR = before


def _widening(step: Function) -> Function:
    """Have callers pass every whole number as an int64.

    numba compiles a step anew for each mix of int32 columns, int64 and literal constants that it is called with, which
    doubles the time to compile and gains nothing.
    """
    from numba import types

    dispatcher: Any = step
    template_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) and kind.signed else types.unliteral(kind)

    dispatcher.get_call_template = lambda kinds, named: template_for(tuple(map(widened, kinds)), named)
    return step


def kernel(function: Function) -> Function:
    """An entry point, called from Python. It releases the GIL."""
    return _compile(function, kernel_folder(), nogil=True)


def routine(function: Function) -> Function:
    """A large step of a kernel."""
    return _widening(_compile(function, no_cpython_wrapper=True))


def inline(function: Function) -> Function:
    """A small step of a kernel. Passing the problem's arrays to a real call would cost more than the step."""
    return _widening(_compile(function, no_cpython_wrapper=True, forceinline=True))
