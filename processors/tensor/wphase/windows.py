"""The sums over each record's own window, which an inversion repeats for hundreds of trials."""

import numpy as np

from tocsin.processors.arrays import Array, IntArray
from tocsin.processors.compiled import compiled_sums
from tocsin.processors.tensor.wphase.tables import Samples


@compiled_sums
def cut_out(
    filtered: Samples, first: int, records: IntArray, windows: IntArray, ignored: Samples, out: Samples
) -> None:
    """Copy the windows of some records into `out`, less the shape that each ignores.

    `filtered` has only those records, and begins at the sample `first`.
    """
    for index in range(len(records)):
        record = records[index]
        start, stop = windows[record, 0], windows[record, 1]
        shape = ignored[record, start:stop]
        for row in range(filtered.shape[1]):
            source, target = filtered[index, row, start - first : stop - first], out[record, row, start:stop]
            along = np.float32(0)
            for i in range(len(shape)):
                along += source[i] * shape[i]
            for i in range(len(shape)):
                target[i] = source[i] - along * shape[i]


@compiled_sums
def mean_products(columns: Samples, data: Samples, windows: IntArray, out: Array) -> None:
    """[record, n + 1, n + 1], of each record's n columns and, last, its data."""
    size = columns.shape[1]
    for record in range(len(columns)):
        start, stop = np.uint64(windows[record, 0]), np.uint64(windows[record, 1])
        total = np.float32(0)
        for i in range(start, stop):
            total += data[record, i] * data[record, i]
        out[record, size, size] = total / (stop - start)
        for row in range(size):
            total = np.float32(0)
            for i in range(start, stop):
                total += columns[record, row, i] * data[record, i]
            out[record, row, size] = out[record, size, row] = total / (stop - start)
            for other in range(row + 1):
                total = np.float32(0)
                for i in range(start, stop):
                    total += columns[record, row, i] * columns[record, other, i]
                out[record, row, other] = out[record, other, row] = total / (stop - start)


def warm_up() -> None:
    """Load the compiled code, so that the first inversion does not wait for it."""
    columns, windows = np.zeros((1, 1, 1), np.float32), np.array([[0, 1]])
    cut_out(columns, 0, np.array([0]), windows, columns[0], columns)
    mean_products(columns, columns[0], windows, np.empty((1, 2, 2)))
