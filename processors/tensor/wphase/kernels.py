"""What each channel would record of each element of a deviatoric tensor, for any trial centroid."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tocsin.processors.arrays import Array, IntArray
from tocsin.processors.earth.geography import distance_azimuth
from tocsin.processors.earth.greens import STEP_S, radiation
from tocsin.processors.earth.modes import ModeCatalogue
from tocsin.processors.tensor.solution import Centroid
from tocsin.processors.tensor.wphase.bands import Band
from tocsin.processors.tensor.wphase.records import Record
from tocsin.processors.tensor.wphase.tables import Samples, elementary
from tocsin.processors.tensor.wphase.windows import cut_out

DEVIATORIC = np.array(
    [
        [2 / 3**0.5, -1 / 3**0.5, -1 / 3**0.5, 0, 0, 0],
        [0, 1, -1, 0, 0, 0],
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, 1],
    ]
)
"""Five orthogonal tensors without change of volume, each of about unit moment."""

_FFT_SAMPLES = 1024  # the longest band has stopped ringing by then
_RECORDS_A_BLOCK = 48


class _Block(NamedTuple):
    """Records whose windows lie close together. They are filtered in one product, and only for that span."""

    part: slice
    """Of the records, in the order in which their windows end."""
    start: int
    stop: int


class Kernels:
    """In units of `typical_m` for UNIT_NM, and 0 outside each record's window."""

    def __init__(self, modes: ModeCatalogue, records: list[Record], band: Band, centroid: Centroid) -> None:
        self._modes = modes
        self._frequencies_hz = np.fft.rfftfreq(_FFT_SAMPLES, STEP_S)
        self._response = band.response.at(self._frequencies_hz)
        self.windows: IntArray = np.array([(one.window.start, one.window.stop) for one in records])
        self._order = np.argsort(self.windows[:, 1], kind="stable")
        channels, windows = [records[index].channel for index in self._order], self.windows[self._order]
        parts = [slice(first, first + _RECORDS_A_BLOCK) for first in range(0, len(records), _RECORDS_A_BLOCK)]
        self._blocks = [_Block(part, int(windows[part].min()), int(windows[part].max())) for part in parts]
        places = [(channel.latitude, channel.longitude) for channel in channels]
        self._places, self._place_of = np.unique(places, axis=0, return_inverse=True)
        self._last: tuple[tuple[float, float, float], int, Samples] | None = None
        self._ignored = np.zeros((len(records), windows.max()), np.float32)  # nothing, for what is typical
        self.typical_m = self._typical_m(centroid)
        """The rms in each window that UNIT_NM gives there, on average over mechanisms and directions."""
        self._gains = np.array([channel.direction for channel in channels]).T / self.typical_m[self._order]
        for row, record in zip(self._ignored, records, strict=True):
            row[record.window] = record.ignored

    def at(self, centroid: Centroid) -> Samples:
        """[record, element of DEVIATORIC, time]"""
        where, needed = (centroid.latitude, centroid.longitude, centroid.depth_km), self._needed(centroid)
        if self._last is None or self._last[0] != where or self._last[1] < needed:
            self._last = where, needed, self._step_responses(centroid, DEVIATORIC)
        return self._filtered(self._last[2], centroid)

    def synthetics(self, centroid: Centroid, elements: Array) -> Samples:
        """[record, time], for one tensor."""
        return self._filtered(self._step_responses(centroid, elements[None] @ DEVIATORIC), centroid)[:, 0]

    def _typical_m(self, centroid: Centroid) -> Array:
        distances_deg, _ = distance_azimuth(centroid.latitude, centroid.longitude, *self._places.T)
        filtered = self._filtered(self._elementary(centroid, distances_deg), centroid)
        weights = (DEVIATORIC @ radiation(np.arange(0, 360, 45))).reshape(-1, filtered.shape[1])
        power = np.einsum("ref,ef->r", filtered @ filtered.mT, weights.T @ weights / len(weights))
        return np.asarray(np.sqrt(power / np.diff(self.windows)[:, 0]))

    def _elementary(self, centroid: Centroid, distances_deg: Array) -> Samples:
        by_place = elementary(self._modes, centroid.depth_km, distances_deg, self._needed(centroid))
        return by_place.mT[self._place_of].mT

    def _step_responses(self, centroid: Centroid, tensors: Array) -> Samples:
        distances_deg, azimuths_deg = distance_azimuth(centroid.latitude, centroid.longitude, *self._places.T)
        _, back_deg = distance_azimuth(
            self._places[:, 0], self._places[:, 1], centroid.latitude, centroid.longitude
        )
        back, (up, north, east) = np.radians(back_deg)[self._place_of], self._gains
        along = [up, -north * np.cos(back) - east * np.sin(back), north * np.sin(back) - east * np.cos(back)]
        weights = np.einsum("cr,rcme->rme", along, (tensors @ radiation(azimuths_deg))[self._place_of])
        return np.asarray(weights.astype(np.float32) @ self._elementary(centroid, distances_deg))

    def _needed(self, centroid: Centroid) -> int:
        """How many samples of a step's response reach into the last window."""
        ahead = round(max(0.0, centroid.half_duration_s - centroid.time_shift_s) / STEP_S) + 2
        return self._blocks[-1].stop + ahead

    def _filtered(self, steps: Samples, centroid: Centroid) -> Samples:
        """The band and a triangular moment rate, as one matrix. It may shift by any part of a sample."""
        f = self._frequencies_hz
        source = np.sinc(f * centroid.half_duration_s) ** 2 * np.exp(-2j * np.pi * f * centroid.time_shift_s)
        pulse = np.fft.irfft(self._response * source).astype(np.float32)
        count, needed = self._blocks[-1].stop, min(self._needed(centroid), steps.shape[-1])
        operator = np.ascontiguousarray(sliding_window_view(pulse[np.arange(1 - needed, count)], count)[::-1])
        rows, kernels = steps.shape[1], np.zeros((*steps.shape[:2], count), np.float32)
        for part, start, stop in self._blocks:
            reach = min(stop + self._needed(centroid) - count, needed)
            filtered = steps[part].reshape(-1, steps.shape[-1])[:, :reach] @ operator[:reach, start:stop]
            filtered = filtered.reshape(-1, rows, stop - start)
            cut_out(filtered, start, self._order[part], self.windows, self._ignored, kernels)
        return kernels
