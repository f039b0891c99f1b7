"""Lanes as the processor's vectors, written in LLVM's instructions. numba finds these only in long loops."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from deadband.kernel.compiled.layout import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE_NUMBERS = [ir.IntType(32)(number) for number in range(LANES)]


class _LanesType(types.Type):  # type: ignore[misc]
    """A type of its own, because a tuple is passed as four separate floats."""


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vector(builder: Any, values: Any) -> Any:
    vector = _VECTOR(ir.Undefined)
    for number, value in zip(_LANE_NUMBERS, values, strict=True):
        vector = builder.insert_element(vector, value, number)
    return vector


def _pack(typing: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    return _LANES(*[types.float64] * LANES), lambda context, builder, signature, values: _vector(
        builder, values
    )


def _spread(typing: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda context, builder, signature, values: _vector(
        builder, [*values] * LANES
    )


def _unpack(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(
            builder, [builder.extract_element(values[0], each) for each in _LANE_NUMBERS]
        )

    return types.UniTuple(types.float64, LANES)(_LANES), generate


def _load(typing: Any, table: Any, row: Any, line: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        start = cgutils.get_item_pointer(context, builder, table, array, values[1:])
        return builder.load(builder.bitcast(start, _VECTOR.as_pointer()), align=8)

    return (_LANES(table, *[types.intp] * 3), generate) if table.layout == "C" else None


def _product(typing: Any, left: Any, right: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda context, builder, signature, values: builder.fmul(*values)


def _add_product(typing: Any, total: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(values[0], builder.fmul(*values[1:], flags=["contract"]), flags=["contract"])

    return _LANES(_LANES, _LANES, _LANES), generate


pack, spread, unpack, load = map(intrinsic, (_pack, _spread, _unpack, _load))
product, add_product = intrinsic(_product), intrinsic(_add_product)
