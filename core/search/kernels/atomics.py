"""These atomic operations let threads share one list of jobs.

numba calls these definitions while it compiles, with its own types for the array and the index.
"""

from typing import Any

from core.compiled import intrinsic

_ALIGNMENT = 8  # bytes, of an int64


def _cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address of array[index], in an array whose items lie side by side."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


@intrinsic
def increment(_typing: Any, array: Any, _index: Any) -> Any:
    """Add 1 to array[index] of int64, and return what was there."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = context.get_constant(array.dtype, 1)
        cell = _cell(context, builder, signature, arguments)
        return builder.atomic_rmw("add", cell, one, "acq_rel")

    return (array.dtype(array, array.dtype), generate) if array.is_c_contig else None


@intrinsic
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """Return array[index] of int64, with all that the thread which wrote it had written before."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cell = _cell(context, builder, signature, arguments)
        return builder.load_atomic(cell, "acquire", _ALIGNMENT)

    return (array.dtype(array, array.dtype), generate) if array.is_c_contig else None
