"""Distances and directions on the globe. Latitudes are geographic; arcs lie on the geocentric sphere."""

from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tocsin.processors.arrays import Array

Angle = TypeVar("Angle", float, Array)

EARTH_RADIUS_KM = 6371.0
KM_PER_DEG = EARTH_RADIUS_KM * np.pi / 180
_AXIS_RATIO_SQUARED = (1 - 1 / 298.257223563) ** 2  # WGS 84


class Place(Protocol):
    @property
    def latitude(self) -> float: ...
    @property
    def longitude(self) -> float: ...


class Point(NamedTuple):
    """A place and nothing more."""

    latitude: float
    longitude: float


class Arc(NamedTuple):
    """The short way from a source to a station. Azimuths run clockwise from north."""

    distance_deg: float
    azimuth_deg: float
    back_azimuth_deg: float

    @property
    def distance_km(self) -> float:
        return self.distance_deg * KM_PER_DEG


def wrapped_deg(angle_deg: Angle) -> Angle:
    """A longitude or a turn, from -180 to below 180."""
    return (angle_deg + 180) % 360 - 180


def geocentric_rad(latitude: ArrayLike) -> Array:
    angle = np.radians(latitude)
    return np.asarray(np.arctan2(_AXIS_RATIO_SQUARED * np.sin(angle), np.cos(angle)))


def distance_azimuth(
    from_latitude: ArrayLike, from_longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[Array, Array]:
    """Distance, and azimuth at the first point, in degrees. The arguments broadcast."""
    east, north, up = _direction(from_latitude, from_longitude, to_latitude, to_longitude)
    return np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360


def between_km(
    from_latitude: ArrayLike, from_longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Array:
    """The distance alone, which is quicker."""
    east, north, up = _direction(from_latitude, from_longitude, to_latitude, to_longitude)
    away_deg: Array = np.degrees(np.arctan2(np.sqrt(east**2 + north**2), up))
    return away_deg * KM_PER_DEG


def distances_km(place: Place, latitudes: ArrayLike, longitudes: ArrayLike) -> Array:
    return between_km(place.latitude, place.longitude, latitudes, longitudes)


def _direction(
    from_latitude: ArrayLike, from_longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[Array, Array, Array]:
    """From the Earth's centre to the second point, in east, north and up of the first."""
    a, b = geocentric_rad(from_latitude), geocentric_rad(to_latitude)
    turn = np.radians(np.subtract(to_longitude, from_longitude))
    sin_a, cos_a, sin_b, cos_b, cos_turn = np.sin(a), np.cos(a), np.sin(b), np.cos(b), np.cos(turn)
    north, up = cos_a * sin_b - sin_a * cos_b * cos_turn, sin_a * sin_b + cos_a * cos_b * cos_turn
    return cos_b * np.sin(turn), north, up


def arc(source: Place, station: Place) -> Arc:
    latitudes, longitudes = [source.latitude, station.latitude], [source.longitude, station.longitude]
    distance, azimuth = distance_azimuth(latitudes, longitudes, latitudes[::-1], longitudes[::-1])
    return Arc(float(distance[0]), float(azimuth[0]), float(azimuth[1]))


def travel(
    latitude: ArrayLike, longitude: ArrayLike, distance_deg: ArrayLike, azimuth_deg: ArrayLike
) -> tuple[Array, Array]:
    """Latitude and longitude (-180 to 180) reached along a great circle. The arguments broadcast."""
    start, length, heading = geocentric_rad(latitude), np.radians(distance_deg), np.radians(azimuth_deg)
    polar = np.sin(start) * np.cos(length) + np.cos(start) * np.sin(length) * np.cos(heading)
    outward = np.cos(start) * np.cos(length) - np.sin(start) * np.sin(length) * np.cos(heading)
    east = np.sin(length) * np.sin(heading)
    reached = np.degrees(np.arctan2(polar, _AXIS_RATIO_SQUARED * np.hypot(outward, east)))
    return reached, wrapped_deg(np.add(longitude, np.degrees(np.arctan2(east, outward))))


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Array:
    """Earth-centred directions, with x, y and z along the last axis."""
    north, east = np.broadcast_arrays(geocentric_rad(latitude), np.radians(longitude))
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def azimuthal_gap_deg(azimuths_deg: ArrayLike) -> float:
    """The widest sector that holds no station."""
    ordered = np.sort(np.mod(np.asarray(azimuths_deg, dtype=float), 360))
    return float(np.diff(ordered, append=ordered[0] + 360).max()) if ordered.size else 360.0
