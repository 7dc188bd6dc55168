"""The atomic operations that let threads share one list of jobs."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return cgutils.get_item_pointer(context, builder, signature.args[0], array, [arguments[1]])


def _fetch_add(_typing: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = context.get_constant(types.int64, 1)
        return builder.atomic_rmw("add", _cell(context, builder, signature, arguments), one, "acq_rel")

    return types.int64(array, types.intp), generate


def _load(_typing: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_cell(context, builder, signature, arguments), "acquire", 8)

    return types.int64(array, types.intp), generate


increment = intrinsic(_fetch_add)
"""Add 1 to array[index] of int64, and return what was there."""

load = intrinsic(_load)
