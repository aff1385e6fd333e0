"""When the first wave comes. A tsunami is a long wave, so it runs at sqrt(g h) in water of depth h."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from tocsin.processors.arrays import Array, BoolArray
from tocsin.processors.earth.geography import (
    EARTH_RADIUS_KM,
    KM_PER_DEG,
    between_km,
    distances_km,
    geocentric_rad,
)
from tocsin.processors.earth.relief import FAR_INLAND_KM, Grid, Relief, relief
from tocsin.processors.tsunami.fault import THRUST, Fault
from tocsin.processors.tsunami.marching import march

_GRAVITY_M_S2 = 9.81
# Straight rays start the front over this many cells, where it is too curved for finite differences.
_STRAIGHT_CELLS = 2.0
# A point on land takes its time from the nearest sea, if that is within this many cells.
_SHORE_CELLS = 3
# The grid cannot follow a wave over the last miles. They are taken as 1 km deep, as late is worse than early.
_LAST_LEG_KM_S = 0.1
_CURVED_KM = 1500.0
# Water is compressed under a tsunami and the sea floor yields, which slows it by about 1.1 % where it is 4 km
# deep (Watada and others 2014), and in proportion elsewhere.
_SLOWING_PER_M = 0.011 / 4000


@dataclass(frozen=True, eq=False)
class Ocean:
    grid: Grid
    speed_km_s: Array
    """0 on land."""

    @classmethod
    def of(cls, relief: Relief) -> Self:
        """Cells of four nodes. A cell with any sea in it is sea, which keeps straits and harbours open."""
        fine, (rows, columns) = relief.grid, relief.grid.shape
        blocks = relief.root_depth.reshape(rows // 2, 2, columns // 2, 2)
        corners = [blocks[:, i, :, j] for i in (0, 1) for j in (0, 1)]
        wet = sum((corner > 0).view(np.uint8) for corner in corners)
        root_depth = sum(corner.astype(np.uint16) for corner in corners) / np.maximum(wet, 1)
        grid = Grid(fine.south + fine.step_deg / 2, fine.west + fine.step_deg / 2, 2 * fine.step_deg)
        speed_m_s = math.sqrt(_GRAVITY_M_S2) * root_depth * (1 - _SLOWING_PER_M * root_depth**2)
        return cls(grid, np.asarray(speed_m_s / 1000))

    def is_coastal(self, latitude: ArrayLike, longitude: ArrayLike) -> BoolArray:
        """Whether a place is near enough to the sea to be given an arrival time."""
        anywhere = TravelMap(self.grid, np.where(self.speed_km_s > 0, 0.0, np.inf))
        return np.isfinite(anywhere.at(latitude, longitude))


@cache
def world_ocean() -> Ocean:
    return Ocean.of(relief())


@dataclass(frozen=True, slots=True)
class SourceArea:
    """Where the wave starts: a fault and its epicentre, or a disc while the fault is not known."""

    latitude: float
    longitude: float
    radius_km: float = 0.0
    fault: Fault | None = None

    @classmethod
    def disc(cls, latitude: float, longitude: float, mw: float) -> Self:
        """With the area of a thrust of that size."""
        return cls(latitude, longitude, math.sqrt(math.prod(THRUST.size_km(mw)) / math.pi))

    def distance_km(self, latitude: Array, longitude: Array) -> Array:
        from_disc_km = np.maximum(distances_km(self, latitude, longitude) - self.radius_km, 0)
        return np.minimum(from_disc_km, self.fault.distance_km(latitude, longitude) if self.fault else np.inf)

    @property
    def extent_km(self) -> float:
        """No part of it is farther from the epicentre."""
        if (fault := self.fault) is None:
            return self.radius_km
        to_middle_km = float(distances_km(self, fault.latitude, fault.longitude))
        return to_middle_km + math.hypot(fault.length_km, fault.breadth_km) / 2


@dataclass(frozen=True, eq=False)
class TravelMap:
    grid: Grid
    times_s: Array
    """Infinite on land, and where no wave comes."""

    def at(self, latitude: ArrayLike, longitude: ArrayLike) -> Array:
        """The time at a coast: by the quickest way from the nearest ring of cells that holds any sea."""
        latitudes, longitudes = np.asarray(latitude)[:, None, None], np.asarray(longitude)[:, None, None]
        rows, columns = self.grid.index(latitudes, longitudes)
        found_s = np.full(len(rows), np.inf)
        for ring in range(1, _SHORE_CELLS + 1):
            lacking, offsets = np.isinf(found_s), np.arange(-ring, ring + 1)
            near_rows = np.clip(rows[lacking] + offsets[:, None], 0, self.grid.shape[0] - 1)
            near = near_rows, (columns[lacking] + offsets) % self.grid.shape[1]
            away_km = between_km(latitudes[lacking], longitudes[lacking], *self.grid.position(*near))
            found_s[lacking] = (self.times_s[near] + away_km / _LAST_LEG_KM_S).min(axis=(1, 2))
        return found_s


def travel_map(source: SourceArea, ocean: Ocean) -> TravelMap:
    """A source on land starts its wave at the nearest sea, unless that is more than FAR_INLAND_KM away."""
    grid = ocean.grid
    box = grid.around(source.latitude, source.longitude, source.extent_km + _CURVED_KM)
    speed_km_s, distance_km = ocean.speed_km_s[box], source.distance_km(*grid.position(*box))
    times_s, sea = np.full(grid.shape, np.inf), speed_km_s > 0
    shore_km = distance_km[sea].min(initial=np.inf)
    if shore_km > FAR_INLAND_KM:
        return TravelMap(grid, times_s)
    distance_km = np.maximum(distance_km - (shore_km - distance_km.min()), 0)
    straight = distance_km <= _STRAIGHT_CELLS * grid.step_deg * KM_PER_DEG
    seeds = _main_waters(sea & straight, speed_km_s)
    times_s[box] = np.divide(distance_km, speed_km_s, out=np.full(sea.shape, np.inf), where=seeds)
    latitudes = geocentric_rad(grid.position(np.arange(grid.shape[0]), 0)[0])
    steps_km = np.gradient(latitudes) * EARTH_RADIUS_KM, np.cos(latitudes) * grid.step_deg * KM_PER_DEG
    march(times_s, ocean.speed_km_s, *steps_km)
    # A tightly curved front costs the grid a few km. At unit speed the truth is known, which gives the cure.
    marched_km = np.where(straight, distance_km, np.inf)
    march(marched_km, np.ones(sea.shape), *(step_km[box[0][:, 0]] for step_km in steps_km))
    curved = (marched_km > 0) & (distance_km < _CURVED_KM)
    times_s[box] *= np.divide(distance_km, marched_km, out=np.ones(sea.shape), where=curved)
    return TravelMap(grid, times_s)


def _main_waters(wet: BoolArray, speed_km_s: Array) -> BoolArray:
    """The source less its scraps: the corner of a disc that reaches over an isthmus starts no wave there."""
    pieces, count = ndimage.label(wet)
    sizes = ndimage.sum_labels(speed_km_s, pieces, np.arange(count + 1)) * (np.arange(count + 1) > 0)
    return np.asarray(sizes[pieces] >= sizes.max() / 4)


def warm_up() -> None:
    """Unpack the relief and load the compiled code, so that the first threat does not wait for them."""
    world_ocean()
    march(np.zeros((3, 3)), np.ones((3, 3)), np.ones(3), np.ones(3))
