"""The one way in which per-sample loops are compiled."""

import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., object])

ROUTINES: list[Any] = []
"""Numba's dispatcher for each compiled function that has been imported."""


def compiled(function: Function) -> Function:
    """Compile with numba on first use, keep the machine code on disk, and keep the signature for mypy."""
    return _compile(function)


def compiled_sums(function: Function) -> Function:
    """Likewise, but long sums may be added up in any order, as BLAS does, and so many terms at a time."""
    return _compile(function, fastmath={"reassoc", "contract"})


def _compile(function: Function, **options: object) -> Function:
    # Numba names the cached code after the function, and renews it only when the function's own file
    # changes. But the code holds that of its callees in other files too, so their text goes into the name.
    if others := _source_files(function) - {function.__code__.co_filename}:
        function.__qualname__ += f"_{sum(map(_checksum, others)):x}"
    compile_ = partial(numba.njit, function, nogil=True, error_model="numpy", **options)
    try:
        ROUTINES.append(compile_(cache=True))
    except RuntimeError:  # no folder can be written to
        ROUTINES.append(compile_())
    return cast(Function, ROUTINES[-1])


def _source_files(function: Any) -> set[str]:
    """Its own file, and those of all the compiled functions that can be reached from its module."""
    imported = {
        one.py_func.__module__: one.py_func
        for one in function.__globals__.values()
        if is_jitted(one) and one.py_func.__module__ != function.__module__
    }
    return {function.__code__.co_filename}.union(*map(_source_files, imported.values()))


@cache
def _checksum(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())
