"""Broadband samples brought to one a second, for the waves that take hours to pass."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from tocsin.processors.arrays import Array
from tocsin.processors.compiled import compiled_sums
from tocsin.processors.waveform.stretch import Stretch

# A symmetric filter of this half-length is flat to 0.3 Hz, and keeps aliases out of that band by 90 dB.
HALF_LENGTH_S = 8.0
_CUTOFF_HZ = 0.47
_KAISER_BETA = 8.9
_SAME_SHIFT = 1e-9  # of an interval
FASTEST_LONG_PERIOD_HZ = 1.25
"""Channels at this rate or slower are long-period channels as they come."""


@lru_cache(maxsize=64)
def _taps(rate_hz: float) -> Array:
    count = 2 * int(HALF_LENGTH_S * rate_hz) + 1
    return np.pad(signal.firwin(count, _CUTOFF_HZ, window=("kaiser", _KAISER_BETA), fs=rate_hz), 1)


@compiled_sums
def _filtered(
    counts: Array, taps: Array, first_s: float, rate_hz: float, values: NDArray[np.float32]
) -> None:
    """At each second from `first_s` after the first sample. `taps` has a zero at each end."""
    size, stride, second = len(taps) - 1, int(rate_hz), 0
    shifted, shift = np.empty(size), -1.0
    while second < len(values):
        position = (first_s + second) * rate_hz
        if abs(position - int(position) - shift) > _SAME_SHIFT:  # at a whole rate, only the first time
            shift = position - int(position)
            for k in range(size):
                shifted[k] = shift * taps[k] + (1 - shift) * taps[k + 1]
        start = int(position) + 1 - size // 2
        a = b = c = d = 0.0
        if start < 0 or start + size > len(counts):
            for k in range(size):
                a += shifted[k] * counts[min(max(start + k, 0), len(counts) - 1)]
        elif stride == rate_hz and second + 3 < len(values) and start + 3 * stride + size <= len(counts):
            for k in range(size):  # four at a time, which reads the taps a quarter as often
                a += shifted[k] * counts[np.uint64(start + k)]
                b += shifted[k] * counts[np.uint64(start + stride + k)]
                c += shifted[k] * counts[np.uint64(start + 2 * stride + k)]
                d += shifted[k] * counts[np.uint64(start + 3 * stride + k)]
            values[second], values[second + 1], values[second + 2] = a, b, c
            second, a = second + 3, d
        else:
            for k in range(size):
                a += shifted[k] * counts[np.uint64(start + k)]
        values[second] = a
        second += 1


def decimate(piece: Stretch, start: float, end: float) -> Stretch:
    """The whole seconds from `start` to `end` that the piece covers. Beyond its ends it is taken as level."""
    first, last = math.ceil(max(start, piece.start)), math.floor(max(min(end, piece.end), piece.start - 1))
    values = np.empty(max(0, last + 1 - first), np.float32)
    _filtered(piece.counts, _taps(round(piece.rate_hz, 2)), first - piece.start, piece.rate_hz, values)
    return Stretch(float(first), 1.0, values)
