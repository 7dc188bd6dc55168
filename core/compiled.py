"""This decides how kernels are compiled and cached.

numba's own cache misses edits to a callee in another file, and fails where the install folder is
read-only. So the cache lives in the user's folder, under a digest of all kernel sources and of the
processor, and is skipped if that cannot be written. No path goes into it, so a bundle can bring its
kernels along.

`_nrt`, `_cache`, `_numba_type_`, `no_cpython_wrapper` and `get_call_template` are not among numba's
public names. That is why pyproject.toml bounds its version; tests/core/test_compiled.py says which
of them a new release has changed.
"""

import hashlib
import os
import shutil
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

from core.folders import cache_folder, probe
from core.processor import settle_processor

SHIPPED = "kernels"  # the folder in which a bundle has them compiled
# Lets sums and maxima vectorise; infinite caps still work.
_FAST_MATH = {
    "nnan",
    "nsz",
    "reassoc",
    "contract",
}
Array = Any  # in a kernel's signature; numba types arrays itself, on the first call
Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def kernel_folder() -> Path | None:
    """Return where this version of the kernels is cached. Return None if that cannot be written."""
    here = Path(__file__).resolve()
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {settle_processor()}".encode())
    for source in (
        here,
        here.parent / "model" / "values" / "ridership.py",
        *sorted(here.parent.glob("*/kernels/*.py")),
    ):
        digest.update(source.read_bytes())
    folder = cache_folder() / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe(folder)
        _take_shipped(here.parents[1] / SHIPPED / folder.name, folder)
    except OSError:
        return None
    return folder


def _take_shipped(shipped: Path, folder: Path) -> None:
    """Copy the kernels that a bundle brought into the cache.

    The markers come last, and each file whole, as another window may be starting too.
    """
    for file in sorted(shipped.glob("*"), key=lambda file: file.suffix == ".done"):
        if not (folder / file.name).exists():
            temporary = folder / f"{file.name}.{os.getpid()}-{threading.get_ident()}"
            shutil.copyfile(file, temporary)
            temporary.replace(folder / file.name)


class CacheLocator:
    """This tells numba where a kernel is cached. The folder's name vouches for the source."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "CacheLocator":
        """Return a locator, which numba asks for once for each kernel."""
        return cls(function)

    def ensure_cache_path(self) -> None:
        """Make the cache's folder, which the user may have emptied since the start."""
        os.makedirs(self.get_cache_path(), exist_ok=True)

    def get_cache_path(self) -> str:
        """Return the cache's folder, which is the same for all kernels."""
        return str(kernel_folder())

    def get_source_stamp(self) -> int:
        """Return a constant, as the folder's name already vouches for the source."""
        return 0

    def get_disambiguator(self) -> str:
        """Return what tells kernels of one name apart: their module."""
        return self._module


class Deferred:
    """This stands for one of numba's objects, which is made when it is first used.

    Importing numba takes a second, and the editor starts without it. So any module may import
    kernels at its top: this file is the only one that waits. numba accepts the stand-in within a
    kernel, as it asks for `_numba_type_`.
    """

    _lock = threading.RLock()

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make
        self._made: Any = None

    def _real(self) -> Any:
        if self._made is None:
            with self._lock:
                if self._made is None:
                    self._made = self._make()
        return self._made

    def __call__(self, *arguments: Any) -> Any:
        """Call the object of numba's that this stands for, making it first if need be."""
        return self._real()(*arguments)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # tools that inspect a module must not set numba off
            raise AttributeError(name)
        return getattr(self._real(), name)


def _compile(function: Function, cached: bool = False, **options: bool) -> Function:
    import numba

    settle_processor()
    numba.config.reload_config()
    # Without numba's runtime there is no reference counting, which would cost more than a move
    # does.
    jit = numba.njit(
        cache=cached,
        error_model="numpy",
        fastmath=_FAST_MATH,
        _nrt=False,
        no_cfunc_wrapper=True,
        **options,
    )
    before = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.CacheLocator"
    try:
        return cast(Function, jit(function))
    finally:
        # A script's own kernels are none of our business.
        numba.config.CACHE_LOCATOR_CLASSES = before


def _widening(step: Function) -> Function:
    """Have callers pass every whole number as an int64.

    numba compiles a step anew for each mix of int32 columns, int64 and literal constants that it is
    called with, which doubles the time to compile and gains nothing.
    """
    from numba import types

    dispatcher: Any = step
    template_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        if isinstance(kind, types.Integer) and kind.signed:
            return types.int64
        return types.unliteral(kind)

    dispatcher.get_call_template = lambda kinds, named: template_for(
        tuple(map(widened, kinds)), named
    )
    return step


def _healing(entry: Function) -> Function:
    """Have a kernel with damaged cached files compiled anew, where numba would always fail."""
    dispatcher: Any = entry
    files = dispatcher._cache
    load = files.load_overload

    def load_or_forget(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            files.flush()
            return None

    files.load_overload = load_or_forget
    return entry


def kernel(function: Function) -> Function:
    """Compile an entry point, which is called from Python. It releases the GIL, and is cached."""

    def make() -> Function:
        is_cached = kernel_folder() is not None
        return _healing(_compile(function, is_cached, nogil=True))

    return cast(Function, Deferred(make))


def _step(function: Function, forceinline: bool) -> Function:
    """Compile a function that only kernels call, when the first of them is compiled."""

    def make() -> Function:
        return _widening(_compile(function, no_cpython_wrapper=True, forceinline=forceinline))

    return cast(Function, Deferred(make))


def routine(function: Function) -> Function:
    """Compile a large step of a kernel."""
    return _step(function, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a small step of a kernel.

    Passing the problem's arrays to a real call would cost more than the step.
    """
    return _step(function, forceinline=True)


def intrinsic(definition: Callable[..., Any]) -> Any:
    """Make an operation for kernels from a definition that emits LLVM's instructions."""

    def make() -> Any:
        from numba import extending
        from numba.core.registry import cpu_target

        operation = extending.intrinsic(definition)
        cpu_target.typing_context.refresh()
        return SimpleNamespace(_numba_type_=cpu_target.typing_context.resolve_value_type(operation))

    return Deferred(make)


def numba_type(name: str) -> Any:
    """Return one of numba's types, such as "int32", for the signature of an `intrinsic`."""
    from numba import types

    return getattr(types, name)
