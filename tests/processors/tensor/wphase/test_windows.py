import numpy as np
import pytest

from tocsin.processors.tensor.wphase.windows import cut_out, mean_products

WINDOWS = np.array([[3, 40], [10, 11], [5, 64]])


def random(*shape):
    return np.random.default_rng(len(shape)).standard_normal(shape).astype(np.float32)


def test_products_are_means_over_each_records_own_window():
    columns, data, products = random(3, 5, 64), random(3, 64), np.empty((3, 6, 6))
    mean_products(columns, data, WINDOWS, products)
    for record, (start, stop) in enumerate(WINDOWS):
        rows = np.vstack([columns[record], data[record]])[:, start:stop]
        assert products[record] == pytest.approx(rows @ rows.T / (stop - start), abs=1e-5)


def test_a_window_is_cut_out_without_the_shape_that_it_ignores():
    filtered, ignored, out = random(2, 5, 61), np.zeros((3, 64), np.float32), np.zeros((3, 5, 64), np.float32)
    ignored[0, 3:40] = 37**-0.5  # a level
    cut_out(filtered, 3, np.array([2, 0]), WINDOWS, ignored, out)
    expected = np.zeros_like(out)
    expected[2, :, 5:] = filtered[0, :, 2:]
    expected[0, :, 3:40] = filtered[1, :, :37] - filtered[1, :, :37].mean(axis=1, keepdims=True)
    assert out == pytest.approx(expected, abs=1e-5)
