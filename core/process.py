"""This sets the interpreter and the heap up, for a process that MetroSync has to itself."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_MEGABYTE = 1 << 20
# These are the numbers of options in glibc's malloc.h.
_TRIM_THRESHOLD = -1
_MMAP_THRESHOLD = -3
_ARENA_MAX = -8
_HEAP_OPTIONS = {
    _ARENA_MAX: 1,
    _MMAP_THRESHOLD: 32 * _MEGABYTE,  # the most that glibc allows
    _TRIM_THRESHOLD: 96 * _MEGABYTE,  # about what a large network's passing arrays take
}
# New objects between two runs of the garbage collector. At Python's usual 700, its searches through
# the libraries' objects take a short command a third of a second.
_OBJECTS_PER_COLLECTION = 100_000


def keep_memory_at_hand() -> None:
    """Have glibc keep one heap, and keep its freed memory.

    By default each thread has a heap of its own, which fragments, and arrays that are soon needed
    again are handed back to the system.
    """
    if sys.platform != "linux":
        return
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None)
    if mallopt:
        for option, value in _HEAP_OPTIONS.items():
            mallopt(option, value)


@contextmanager
def tuned_for_one_job() -> Iterator[None]:
    """Set up a process that does one job and then ends."""
    keep_memory_at_hand()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    yield
    gc.freeze()  # or every object would be searched for cycles once more on the way out
