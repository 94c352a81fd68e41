"""Sixteen numbers in single precision as one value, for kernels that take sixteen things through the same steps.

Numba vectorises only long inner loops. These values sit in the processor's vector registers, and take + - * and /. A
product and a sum may be fused, with one rounding. Each function's body says what it does; in a kernel, the
instructions that follow it are used instead.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_ALIGNMENT = 4  # bytes: that of one number, which is all that NumPy promises
_ROW = types.float32[::1]


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _Lanes()


def _in_kernels(function: Callable[..., Any], result: Any, *accepted: Any) -> Callable[[Any], None]:
    """A decorator for what builds the function's instructions, from a builder and the arguments."""

    def typer(a: Any, b: Any = None, c: Any = None, d: Any = None) -> Any:
        given = tuple(argument for argument in (a, b, c, d) if argument is not None)
        return result if given == accepted else None

    def register(build: Any) -> None:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            if accepted[0] == _ROW:
                row = context.make_array(_ROW)(context, builder, arguments[0])
                arguments = [builder.bitcast(row.data, _VECTOR.as_pointer()), *arguments[1:]]
            built = build(builder, *arguments)
            return context.get_dummy_value() if result == types.none else built

        type_callable(function)(lambda context: typer)
        lower_builtin(function, *accepted)(lower)

    return register


def empty(*shape: int) -> np.ndarray:
    """An array of (*shape, LANES), in which no row straddles two of the processor's cache lines."""
    size = math.prod(shape) * LANES
    space = np.empty(size + LANES, np.float32)
    start = -space.ctypes.data // space.itemsize % LANES
    return space[start : start + size].reshape(*shape, LANES)


def aligned(values: np.ndarray) -> np.ndarray:
    """A copy of (..., LANES) that is laid out as by `empty`."""
    copy = empty(*values.shape[:-1])
    copy[...] = values
    return copy


def load(row: np.ndarray) -> Any:
    """The value of a contiguous row of LANES numbers."""
    return row.copy()


@_in_kernels(load, _LANES, _ROW)
def _load(builder: Any, address: Any) -> Any:
    return builder.load(address, align=_ALIGNMENT)


def store(row: np.ndarray, value: Any) -> None:
    row[:] = value


@_in_kernels(store, types.none, _ROW, _LANES)
def _store(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, address, align=_ALIGNMENT)


def repeated(number: np.float32) -> Any:
    return np.full(LANES, number)


@_in_kernels(repeated, _LANES, types.float32)
def _repeated(builder: Any, number: Any) -> Any:
    value = _VECTOR(None)
    for lane in range(LANES):
        value = builder.insert_element(value, number, ir.IntType(32)(lane))
    return value


def if_above(value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    return np.where(value > limit, then, otherwise)


@_in_kernels(if_above, _LANES, _LANES, _LANES, _LANES, _LANES)
def _if_above(builder: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", value, limit), then, otherwise)


def lesser(first: Any, second: Any) -> Any:
    return np.minimum(first, second)


@_in_kernels(lesser, _LANES, _LANES, _LANES)
def _lesser(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", first, second), first, second)


def greater(first: Any, second: Any) -> Any:
    return np.maximum(first, second)


@_in_kernels(greater, _LANES, _LANES, _LANES)
def _greater(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


_in_kernels(operator.add, _LANES, _LANES, _LANES)(partial(ir.IRBuilder.fadd, flags=["contract"]))
_in_kernels(operator.sub, _LANES, _LANES, _LANES)(ir.IRBuilder.fsub)
_in_kernels(operator.mul, _LANES, _LANES, _LANES)(partial(ir.IRBuilder.fmul, flags=["contract"]))
_in_kernels(operator.truediv, _LANES, _LANES, _LANES)(ir.IRBuilder.fdiv)
