"""Four floats that the processor adds and multiplies at once. numba finds this by itself only in long loops."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from deadband.kernel.compiled.layout import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE_NUMBERS = [ir.IntType(32)(number) for number in range(LANES)]


class _LanesType(types.Type):  # type: ignore[misc]
    """A type of its own, because a tuple is passed as four separate floats."""


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _pack(typing: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for number, value in zip(_LANE_NUMBERS, values, strict=True):
            vector = builder.insert_element(vector, value, number)
        return vector

    return _LANES(*[types.float64] * LANES), generate


def _unpack(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(
            builder, [builder.extract_element(values[0], each) for each in _LANE_NUMBERS]
        )

    return types.UniTuple(types.float64, LANES)(_LANES), generate


def _load(typing: Any, table: Any, row: Any, line: Any, first: Any) -> Any:
    """table[row, line, first : first + 4], unchecked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        start = cgutils.get_item_pointer(context, builder, table, array, values[1:])
        return builder.load(builder.bitcast(start, _VECTOR.as_pointer()), align=8)

    return (_LANES(table, *[types.intp] * 3), generate) if table.layout == "C" else None


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return _LANES if left == right == _LANES else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=["contract"])

    type_callable(operation)(lambda typing: result_type)
    lower_builtin(operation, _LanesType, _LanesType)(generate)


pack, unpack, load = intrinsic(_pack), intrinsic(_unpack), intrinsic(_load)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
