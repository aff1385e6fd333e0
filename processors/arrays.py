"""Names for the processors' array types, the thinning of a list, and the runs in a mask."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")

Array = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def even_sample(items: Sequence[Item], most: int) -> list[Item]:
    """All of them or, if they are too many, some at even steps from the first to the last."""
    return [items[round(at)] for at in np.linspace(0, len(items) - 1, min(len(items), most))]


def true_spans(mask: BoolArray) -> IntArray:
    """A row of first and one-past-last index for each run of True."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
