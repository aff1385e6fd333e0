"""Causal filters, and the restitution of ground motion from counts."""

from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import signal

from tocsin.processors.arrays import Array
from tocsin.processors.errors import InputError
from tocsin.processors.waveform.response import PolesZeros
from tocsin.processors.waveform.trace import Trace

# A sensor's poles and zeros above this part of the Nyquist frequency act as a constant gain.
_HIGHEST_ROOT = 0.8
_AT_ORIGIN_RAD_S = 1e-9


def _butterworth(
    order: int, corners_hz: float | list[float], kind: Literal["band", "high", "low"]
) -> PolesZeros:
    zeros, poles, gain = signal.butter(
        order, 2 * np.pi * np.array(corners_hz), kind, analog=True, output="zpk"
    )
    return PolesZeros(tuple(map(complex, zeros)), tuple(map(complex, poles)), float(gain))


@lru_cache(maxsize=256)
def bandpass(low_hz: float, high_hz: float, order: int = 4) -> PolesZeros:
    return _butterworth(order, [low_hz, high_hz], "band")


@lru_cache(maxsize=256)
def highpass(corner_hz: float, order: int = 4) -> PolesZeros:
    return _butterworth(order, corner_hz, "high")


@lru_cache(maxsize=256)
def lowpass(corner_hz: float, order: int = 4) -> PolesZeros:
    return _butterworth(order, corner_hz, "low")


def apply_filter(target: PolesZeros, samples: Array, rate_hz: float, reference_hz: float) -> Array:
    """Filter along the last axis, from rest. The gain is exact at `reference_hz`."""
    return np.asarray(
        signal.sosfilt(_sections(target, PolesZeros((), (), 1.0), rate_hz, reference_hz), samples)
    )


def restitute(trace: Trace, target: PolesZeros, reference_hz: float, rest_s: float = 60.0) -> Array:
    """Ground displacement in metres, as an instrument with the response `target` would have written it.

    The sensor's inverse and the target make one recursive filter (Kanamori and Rivera 2008), so no sample
    depends on a later one, and a record is good until it clips. The gain is exact at `reference_hz`, which
    should lie in the band of interest. The mean of the first `rest_s` seconds is taken as zero: keep the
    signal out of them.
    """
    rest = trace.counts[: max(1, round(rest_s * trace.rate_hz))]
    return restitute_counts(trace.counts - (rest.mean() if len(rest) else 0), trace, target, reference_hz)


def restitute_counts(counts: Array, like: Trace, target: PolesZeros, reference_hz: float) -> Array:
    """As `restitute`, along the last axis, for counts of the trace's channel and rate that begin at rest."""
    if like.channel.response is None:
        raise InputError(f"{like.channel.id} has no instrument response")
    if not counts.size:
        return np.zeros(counts.shape)
    sections = _sections(target, like.channel.response.transfer, like.rate_hz, reference_hz)
    return np.asarray(signal.sosfilt(sections, counts))


@lru_cache(maxsize=8192)
def _sections(target: PolesZeros, sensor: PolesZeros, rate_hz: float, reference_hz: float) -> Array:
    """Second-order sections for target / sensor."""
    limit = _HIGHEST_ROOT * np.pi * rate_hz
    # A zero in the right half-plane has no stable inverse; its mirror image has the same amplitude.
    poles = [*target.poles, *(complex(-abs(z.real), z.imag) for z in sensor.zeros if abs(z) < limit)]
    zeros = [*target.zeros, *(pole for pole in sensor.poles if abs(pole) < limit)]
    zeros, poles = _cancel_at_origin(zeros, poles)
    # The bilinear transform, warped so that the reference frequency maps onto itself.
    turn = np.pi * min(reference_hz / rate_hz, 0.45)
    scale = 2 * rate_hz * turn / np.tan(turn)
    digital_zeros, digital_poles = ([(scale + s) / (scale - s) for s in roots] for roots in (zeros, poles))
    # Surplus poles give zeros at Nyquist. Surplus zeros would give poles there, so theirs are damped.
    digital_zeros += [-1.0] * (len(poles) - len(zeros))
    digital_poles += [-0.7] * (len(zeros) - len(poles))
    z = np.exp(2j * turn)
    reached = np.prod(z - np.array(digital_zeros)) / np.prod(z - np.array(digital_poles))
    exact_hz = turn / np.pi * rate_hz
    gain = complex(target.at(exact_hz) / sensor.at(exact_hz) / reached)
    return np.asarray(signal.zpk2sos(digital_zeros, digital_poles, np.copysign(abs(gain), gain.real)))


def _cancel_at_origin(zeros: list[complex], poles: list[complex]) -> tuple[list[complex], list[complex]]:
    kept_zeros, kept_poles = ([s for s in roots if abs(s) > _AT_ORIGIN_RAD_S] for roots in (zeros, poles))
    order = (len(zeros) - len(kept_zeros)) - (len(poles) - len(kept_poles))
    return kept_zeros + [0j] * order, kept_poles + [0j] * -order
