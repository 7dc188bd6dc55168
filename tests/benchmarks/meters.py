"""Clocks, memory readings and table rows. Memory is read from /proc, so it needs Linux."""

import ctypes
import re
import time
from pathlib import Path
from statistics import median

import numpy as np


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells):
    row(*cells)
    print("|" + "---|" * len(cells))


def timed(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def megabytes(field="VmHWM"):
    """The peak resident memory, or with VmRSS the present."""
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


class _MallocInfo(ctypes.Structure):
    _fields_ = (("counts", ctypes.c_size_t * 10),)


def megabytes_allocated():
    """What glibc has handed out and not got back.

    Unlike resident memory, this falls when memory is freed.
    """
    ask = ctypes.CDLL(None).mallinfo2
    ask.restype = _MallocInfo
    counts = ask().counts
    mapped = counts[4]
    in_heap = counts[7]
    return (mapped + in_heap) / 2**20


def spread(values, form=",.0f"):
    low, high = f"{min(values):{form}}", f"{max(values):{form}}"
    return f"{median(values):{form}}" + f" ({low} to {high})" * (low != high)


def latencies(seconds):
    middle, high = 1000 * np.quantile(seconds, (0.5, 0.95))
    return (
        f"median {middle:.1f} ms, 95th percentile {high:.1f} ms, longest "
        f"{1000 * max(seconds):.1f} ms"
    )
