"""Four numbers that compiled code adds, multiplies and compares in one instruction.

A recursive filter must take its samples one by one, so the compiler finds nothing to do at once. But four
filters can run side by side. Each lane is rounded exactly as a plain number would be, on any processor.
"""

import operator
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from tocsin.processors.arrays import Array
from tocsin.processors.compiled import compiled

WIDTH = 4
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


_LANES = _Lanes()
register_model(_Lanes)(partial(models.PrimitiveModel, be_type=_VECTOR))


def _define(operation: Any, instruction: str) -> None:
    declare: Any = type_callable
    implement: Any = lower_builtin
    declare(operation)(lambda _: lambda a, b: _LANES if a == b == _LANES else None)
    implement(operation, _Lanes, _Lanes)(lambda _, code, __, pair: getattr(code, instruction)(*pair))


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _joined(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def write(_: Any, code: Any, __: Any, values: Any) -> Any:
        vector = _VECTOR(None)
        for index, value in enumerate(values):
            vector = code.insert_element(vector, value, ir.IntType(32)(index))
        return vector

    return _LANES(*[types.float64] * WIDTH), write


def _lane(_: Any, vector: Any, index: Any) -> Any:
    return types.float64(_LANES, types.intp), lambda _, code, __, pair: code.extract_element(*pair)


def _if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def write(_: Any, code: Any, __: Any, values: Any) -> Any:
        return code.select(code.fcmp_ordered("<", *values[:2]), *values[2:])

    return _LANES(*[_LANES] * 4), write


joined: Any = intrinsic(_joined)
lane: Any = intrinsic(_lane)
if_less: Any = intrinsic(_if_less)


@compiled
def spread(value: float) -> Any:
    return joined(value, value, value, value)


@compiled
def load(values: Array) -> Any:
    """The first four. Of fewer, the last is repeated."""
    last = len(values) - 1
    return joined(values[0], values[min(1, last)], values[min(2, last)], values[min(3, last)])
