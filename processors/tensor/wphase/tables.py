"""The elementary seismograms at each trial depth, on a grid of distances."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tocsin.processors.arrays import Array
from tocsin.processors.earth.greens import GreensFunctions
from tocsin.processors.earth.modes import ModeCatalogue

Samples = NDArray[np.float32]

UNIT_NM = 1e20
"""The moment for which kernels are given, so that single precision can hold their squares."""
# Close where shallow sources change fast with depth. None lies on a discontinuity of PREM, and none above
# 12 km, where Mrt and Mrp fade and noise would inflate them.
DEPTHS_KM = (
    *(12.0, 16.0, 20.0, 25.5, 31.0, 38.0, 46.0, 56.0, 68.0, 82.0, 100.0, 120.0, 145.0, 175.0, 210.0),
    *(250.0, 290.0, 330.0, 370.0, 410.0, 450.0, 490.0, 525.0, 560.0, 590.0, 620.0, 645.0, 668.0, 695.0),
)

_SPACING_DEG = 0.5  # a sixth of the shortest wavelength that any band passes
_TABLE_DEG, _TABLE_S = 124.0, 2750.0  # the farthest station and its window, with room for the search


def fill_tables(modes: ModeCatalogue) -> None:
    """Two seconds and 100 MB, which the first inversion would otherwise spend a part of."""
    for depth_km in DEPTHS_KM:
        _table(modes, depth_km)


def elementary(modes: ModeCatalogue, depth_km: float, distances_deg: Array, count: int) -> Samples:
    """[distance, elementary seismogram, time], up to `count` samples, by cubic interpolation."""
    table = _table(modes, depth_km)
    position = np.clip(distances_deg / _SPACING_DEG, 1, len(table) - 3)
    rows, x = position.astype(int), position % 1
    weights = [
        -x * (x - 1) * (x - 2) / 6,
        (x * x - 1) * (x - 2) / 2,
        -x * (x + 1) * (x - 2) / 2,
        x * (x * x - 1) / 6,
    ]
    flat = table[:, :count].reshape(len(table), -1)
    mixed = np.empty((len(rows), flat.shape[1]), np.float32)
    for mix, row, out in zip(np.array(weights, np.float32).T.copy(), rows.tolist(), mixed, strict=True):
        np.matmul(mix, flat[row - 1 : row + 3], out=out)
    return mixed.reshape(len(rows), -1, table.shape[2]).mT


@lru_cache(maxsize=len(DEPTHS_KM))
def _table(modes: ModeCatalogue, depth_km: float) -> Samples:
    """[distance, time, elementary seismogram]"""
    distances_deg = np.arange(0.0, _TABLE_DEG, _SPACING_DEG)
    seismograms = GreensFunctions(modes, depth_km, _TABLE_S).elementary(distances_deg) * UNIT_NM
    return seismograms.mT.astype(np.float32, order="C")
