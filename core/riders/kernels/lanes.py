"""These operations work on whole rows of `BLOCK` numbers, side by side.

A plain loop over so short a row spends most of its time on checking whether two rows overlap. These
are written as LLVM's vector instructions, which it fits to whatever processor it compiles for.

Every row must be contiguous and have `BLOCK` lanes. numba calls the definitions while it compiles,
with its own types for the arguments.
"""

from collections.abc import Callable
from typing import Any

from core.compiled import intrinsic, numba_type

# Lanes, one per destination. Fewer leave the vector units idle, and more would not stay in the
# processor's cache.
BLOCK = 32
_ALIGNMENT = 4  # bytes; NumPy promises no more than an item's own


class _Vectors:
    """This emits the vector instructions of one call, whose arguments go by their positions."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        from llvmlite import ir

        self._ir = ir
        self._context = context
        self._types = signature.args
        self._arguments = arguments
        self.builder = builder

    def _address(self, position: int) -> Any:
        array_of = self._context.make_array(self._types[position])
        data = array_of(self._context, self.builder, self._arguments[position]).data
        vector = self._ir.VectorType(data.type.pointee, BLOCK)
        return self.builder.bitcast(data, vector.as_pointer())

    def row(self, position: int) -> Any:
        """Load an argument that is a row."""
        return self.builder.load(self._address(position), align=_ALIGNMENT)

    def store(self, position: int, vector: Any) -> None:
        """Overwrite an argument that is a row."""
        self.builder.store(vector, self._address(position), align=_ALIGNMENT)

    def spread(self, position: int) -> Any:
        """Put an argument that is a number into every lane."""
        ir = self._ir
        number = self._arguments[position]
        empty = ir.Constant(ir.VectorType(number.type, BLOCK), ir.Undefined)
        first_lane = self.builder.insert_element(empty, number, ir.IntType(32)(0))
        from_first_lane = ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
        return self.builder.shuffle_vector(first_lane, empty, from_first_lane)

    def least(self, one: Any, other: Any) -> Any:
        """Take the lower of two whole numbers in each lane."""
        return self.builder.select(self.builder.icmp_signed("<", one, other), one, other)

    def most(self, one: Any, other: Any) -> Any:
        """Take the higher of two whole numbers in each lane."""
        return self.builder.select(self.builder.icmp_signed(">", one, other), one, other)

    def floats(self, vector: Any) -> Any:
        """Turn whole numbers into float64."""
        return self.builder.sitofp(vector, self._ir.VectorType(self._ir.DoubleType(), BLOCK))

    def any(self, truths: Any) -> Any:
        """Tell whether a comparison holds in any lane."""
        bits = self._ir.IntType(BLOCK)
        return self.builder.icmp_unsigned("!=", self.builder.bitcast(truths, bits), bits(0))


def _operation(result: str, arguments: tuple[Any, ...], emit: Callable[[_Vectors], Any]) -> Any:
    """Return an intrinsic's signature and generator, or None if a row is not contiguous.

    A row is given as numba's type for it, and a number or the `result` by the name of its type.
    """

    def generate(*call: Any) -> Any:
        return emit(_Vectors(*call))

    rows = [kind for kind in arguments if not isinstance(kind, str)]
    if not all(row.is_c_contig for row in rows):
        return None
    kinds = [numba_type(kind) if isinstance(kind, str) else kind for kind in arguments]
    return numba_type(result)(*kinds), generate


@intrinsic
def set_least(_typing: Any, row: Any, one: Any, other: Any) -> Any:
    """Set `row = minimum(one, other)`, all of int32. The row may be one of the two."""

    def emit(vectors: _Vectors) -> None:
        vectors.store(0, vectors.least(vectors.row(1), vectors.row(2)))

    return _operation("void", (row, one, other), emit)


@intrinsic
def lower_down_to(_typing: Any, row: Any, other: Any, _floor: Any) -> Any:
    """Set `row = minimum(row, maximum(other, floor))`, all of int32."""

    def emit(vectors: _Vectors) -> None:
        floored = vectors.most(vectors.row(1), vectors.spread(2))
        vectors.store(0, vectors.least(vectors.row(0), floored))

    return _operation("void", (row, other, "int32"), emit)


@intrinsic
def any_above(_typing: Any, row: Any, _limit: Any) -> Any:
    """Return `any(row > limit)`, for a row of int32."""

    def emit(vectors: _Vectors) -> Any:
        return vectors.any(vectors.builder.icmp_signed(">", vectors.row(0), vectors.spread(1)))

    return _operation("boolean", (row, "int32"), emit)


@intrinsic
def add_scaled(_typing: Any, sums: Any, row: Any, _origin: Any, _factor: Any) -> Any:
    """Do `sums += (row - origin) * factor`, with a row of int32 and sums of float64."""

    def emit(vectors: _Vectors) -> None:
        builder = vectors.builder
        beyond = builder.fsub(vectors.floats(vectors.row(1)), vectors.spread(2))
        vectors.store(0, builder.fadd(vectors.row(0), builder.fmul(beyond, vectors.spread(3))))

    return _operation("void", (sums, row, "float64", "float64"), emit)
