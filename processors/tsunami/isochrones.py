"""Lines of equal travel time, coarse enough to send in a message."""

import numpy as np
from contourpy import LineType, contour_generator

from tocsin.processors.arrays import Array
from tocsin.processors.tsunami.alert import Isochrone
from tocsin.processors.tsunami.travel import TravelMap

_HOURS = range(1, 25)
_EVERY = 2  # Of the map's nodes, and again of each line's corners: they stand about 80 km apart.
_FEWEST_CORNERS = 4


def isochrones(times: TravelMap) -> tuple[Isochrone, ...]:
    """One for each hour of the first day. They end at coasts and at the date line."""
    hours = times.times_s[::_EVERY, ::_EVERY] / 3600
    latitudes, longitudes = times.grid.position(*(np.arange(0, count, _EVERY) for count in times.grid.shape))
    # The date line lies between the last column and the first, and both sides must end on it.
    part = (180 - longitudes[-1]) / (_EVERY * times.grid.step_deg)
    seam = hours[:, -1:] * (1 - part) + hours[:, :1] * part
    field = np.ma.masked_invalid(np.hstack([seam, hours, seam]))
    contours = contour_generator([-180, *longitudes, 180], latitudes, field, line_type=LineType.Separate)
    found = (
        Isochrone(
            hour,
            tuple(
                _thinned(np.asarray(line)) for line in contours.lines(hour) if len(line) >= _FEWEST_CORNERS
            ),
        )
        for hour in _HOURS
    )
    return tuple(isochrone for isochrone in found if isochrone.lines)


def _thinned(line: Array) -> tuple[tuple[float, float], ...]:
    longitudes, latitudes = (np.concatenate([line[:-1:_EVERY], line[-1:]]).round(2) + 0.0).T.tolist()
    return tuple(zip(longitudes, latitudes, strict=True))
