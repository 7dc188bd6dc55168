"""This settles which processor the kernels are compiled for."""

import os
import sys
from functools import cache

PORTABLE = "x86-64-v3"  # AVX2 and FMA: Intel's since 2013, and AMD's since 2015
_PORTABLE_FEATURES = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
# The feature adds nothing to that level. With none, Windows would not pass the variable on to a
# child process.
PORTABLE_ENVIRONMENT = {"NUMBA_CPU_NAME": PORTABLE, "NUMBA_CPU_FEATURES": "+avx2"}


def _host() -> tuple[str, set[str]]:
    """Return this machine's processor, by its name and its features."""
    from llvmlite import binding  # a tenth of the time that numba takes to import

    try:
        features = {name for name, present in binding.get_host_cpu_features().items() if present}
    except RuntimeError:  # LLVM cannot tell on every system
        features = set()
    return binding.get_host_cpu_name(), features


def runs_portable_code() -> bool:
    """Tell whether this machine can run kernels that were compiled for `PORTABLE`."""
    return _host()[1].issuperset(_PORTABLE_FEATURES)


@cache
def settle_processor() -> str:
    """Settle which processor kernels are compiled for, and return its name and features.

    A bundle has numba take the level that its own kernels were compiled for, if it can.
    """
    is_bundle = getattr(sys, "frozen", False)
    if is_bundle and "NUMBA_CPU_NAME" not in os.environ and runs_portable_code():
        os.environ.update(PORTABLE_ENVIRONMENT)
    if "NUMBA_CPU_NAME" in os.environ:
        return f"{os.environ['NUMBA_CPU_NAME']} {os.environ.get('NUMBA_CPU_FEATURES')}"
    name, features = _host()
    return " ".join((name, *sorted(features)))
