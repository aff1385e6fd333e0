"""Fitting the travel-time polynomials to the rays that TauP samples in a velocity model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from obspy.taup.seismic_phase import SeismicPhase

from tocsin.processors.arrays import Array, true_spans
from tocsin.processors.earth.geography import KM_PER_DEG
from tocsin.processors.earth.phases import PHASES, GuidedWave, Phase, Ray
from tocsin.processors.earth.traveltimes import Branches, TravelTimes

_DEEPEST_KM = 750.0
_TOP_KM = 0.01  # At exactly zero TauP has no rays that leave upwards.
_DEGREE = 5
_TOLERANCE_S = 0.015
_SLOWNESS_WEIGHT_DEG = 0.05  # A slowness counts as the time that it makes over this distance.
# Fine where the curves bend and cross: near the source, and over the upper mantle's discontinuities.
_EDGES_DEG = np.concatenate([np.arange(0, 3, 0.005), np.arange(3, 30, 0.05), np.linspace(30, 180, 601)])
_DISTANCES_DEG = (_EDGES_DEG[:-1] + _EDGES_DEG[1:]) / 2


def fit_travel_times(model: Any) -> TravelTimes:
    """Tables for an `obspy.taup.tau_model.TauModel`."""
    depths_km = _source_depths_km(model.s_mod.v_mod.get_discontinuity_depths())
    curves: dict[str, list[list[Array]]] = {phase.name: [] for phase in PHASES}
    for depth_km in depths_km:
        at_depth = model.depth_correct(max(depth_km, _TOP_KM))
        for phase in PHASES:
            curve = _earliest(phase, at_depth) if isinstance(phase, Phase) else _guided(phase, at_depth)
            curves[phase.name].append(list(_fit_curve(*curve)))
    ordered = [curve for phase in PHASES for curve in curves[phase.name]]
    first_row = np.cumsum([0, *map(len, ordered)])
    return TravelTimes(Branches(depths_km, first_row, np.array([row for curve in ordered for row in curve])))


def _source_depths_km(discontinuities_km: Array) -> Array:
    """Linear interpolation errs by step^2 / (8 velocity depth), so steps grow as the root of depth."""
    regular = np.round(np.linspace(0, np.sqrt(_DEEPEST_KM), 60) ** 2, 1)
    breaks = discontinuities_km[discontinuities_km < _DEEPEST_KM]
    clear = np.abs(np.sqrt(regular[:, None]) - np.sqrt(breaks)).min(axis=1) > 0.1
    return np.union1d(regular[clear], breaks)


def _guided(phase: GuidedWave, model: Any) -> tuple[Array, Array]:
    """Along a straight line from a source in the crust."""
    depths_km = (np.arange(1000) + 0.5) / 1000 * model.moho_depth
    speed_km_s = phase.speed_part / np.mean(1 / model.s_mod.v_mod.evaluate_below(depths_km, phase.wave))
    path_km = np.hypot(_DISTANCES_DEG * KM_PER_DEG, model.source_depth)
    path_km[(phase.farthest_deg < _DISTANCES_DEG) | (model.source_depth > model.moho_depth)] = np.nan
    return path_km / speed_km_s, _DISTANCES_DEG * KM_PER_DEG**2 / (path_km * speed_km_s)


def _earliest(phase: Phase, model: Any) -> tuple[Array, Array]:
    """Time and slowness at each of _DISTANCES_DEG; NaN where no ray arrives."""
    index, time_s, slowness = np.concatenate([_arrivals(ray, model) for ray in phase.rays], axis=1)
    latest_first = np.argsort(-time_s)
    curve = np.full((2, len(_DISTANCES_DEG)), np.nan)
    curve[:, index[latest_first].astype(int)] = time_s[latest_first], slowness[latest_first]
    if phase.everywhere:
        lit = np.isfinite(curve[0])
        curve[0] = np.interp(_DISTANCES_DEG, _DISTANCES_DEG[lit], curve[0, lit])
        curve[1, ~lit] = np.gradient(curve[0], _DISTANCES_DEG)[~lit]
    return curve[0], curve[1]


def _arrivals(ray: Ray, model: Any) -> Array:
    """Rows of distance index, time and slowness: cubics through each pair of neighbouring rays."""
    sampled = SeismicPhase(ray.name, model)
    if len(sampled.dist) < 2:
        return np.empty((3, 0))
    x, t, p = np.degrees(sampled.dist), sampled.time.copy(), np.radians(sampled.ray_param)
    if ray.name.endswith("diff"):
        x[1], t[1] = 180.0, t[0] + p[0] * (180.0 - x[0])
    # In a longer list, a repeated ray parameter marks the two sides of a shadow zone.
    joined = (np.diff(x) != 0) & ((np.diff(p) != 0) | (len(p) == 2))
    if ray.branch:
        joined &= (np.diff(x) > 0) == (ray.branch == "prograde")
    if x.min() > 180:
        x, p = 360 - x, -p
    pairs = np.flatnonzero(joined)
    ends = np.sort([x[pairs], x[pairs + 1]], axis=0).clip(ray.nearest_deg, ray.farthest_deg)
    first, last = np.searchsorted(_DISTANCES_DEG, ends)
    left = np.repeat(pairs, last - first)
    index = np.arange(len(left)) + np.repeat(last - np.cumsum(last - first), last - first)
    width = x[left + 1] - x[left]
    u, chord = (_DISTANCES_DEG[index] - x[left]) / width, (t[left + 1] - t[left]) / width
    square, cube = 3 * chord - 2 * p[left] - p[left + 1], p[left] + p[left + 1] - 2 * chord
    time_s = t[left] + width * u * (p[left] + u * (square + u * cube))
    return np.array([index, time_s, p[left] + u * (p[left + 1] - p[left])])


def _fit_curve(time_s: Array, slowness: Array) -> Iterator[Array]:
    for first, last in true_spans(np.isfinite(time_s)):
        yield from _fit_branch(time_s, slowness, first, last)


def _fit_branch(time_s: Array, slowness: Array, first: int, last: int) -> Iterator[Array]:
    """One polynomial if it fits. Otherwise split at a jump or crossover, or failing that in the middle."""
    nearest, farthest = _EDGES_DEG[first], _EDGES_DEG[last]
    half_deg = (farthest - nearest) / 2
    distances, t, p = _DISTANCES_DEG[first:last], time_s[first:last], slowness[first:last]
    degree = min(_DEGREE, last - first)
    powers = polynomial.polyvander((distances - nearest) / half_deg - 1, degree)
    slopes = np.roll(powers, 1, axis=1) * np.arange(degree + 1) / half_deg
    design = np.vstack([powers, slopes * _SLOWNESS_WEIGHT_DEG])
    wanted = np.concatenate([t, p * _SLOWNESS_WEIGHT_DEG])
    coefficients = np.linalg.lstsq(design, wanted)[0]
    if np.abs(design @ coefficients - wanted).max() <= _TOLERANCE_S:
        yield np.concatenate([[nearest, farthest], coefficients, np.zeros(_DEGREE - degree)])
        return
    steps = np.abs(np.diff(p)) + np.abs(np.diff(t) / np.diff(distances) - p[1:])
    around = np.pad(steps, 1, mode="edge")
    kinks = steps - around[:-2] - around[2:]
    split = first + (int(kinks.argmax()) + 1 if kinks.max() > 0.02 else (last - first) // 2)
    yield from _fit_branch(time_s, slowness, first, split)
    yield from _fit_branch(time_s, slowness, split, last)
