"""Glitches that begin at a corner, and so are known within seconds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import detrend

from tocsin.processors.arrays import Array, BoolArray, true_spans
from tocsin.processors.detection.picker.glitch import (
    DETAIL,
    HARMFUL,
    HUGE,
    NO_CODA,
    SMOOTH,
    Glitch,
    fine_detail,
    level,
    turns,
)
from tocsin.processors.detection.picker.sensor import free_swings, is_long_period
from tocsin.processors.waveform.trace import Trace

_CORE = 6  # Samples on each side of a corner that it still disturbs.
_FEWEST_CODA = 7
_LOOK_BACK_S = 1.5  # The delay of the slowest band.
_CORNER_SNR = 7.0
_COARSE_RATE_HZ = 20.0  # A pulse's corner may be lost in the noise of each sample at higher rates.
_CREST = 2.5  # The peak of a short stretch of noise, over its root mean square.


@dataclass(frozen=True, slots=True)
class Corner:
    """A break in a record that no coda follows."""

    trace: Trace
    index: int

    @property
    def last_time(self) -> float:
        """When the last break, of a burst of them, has passed."""
        detail = np.abs(fine_detail(self.trace.counts)[self.index :])
        last = self.index + int(np.flatnonzero(detail >= detail.max() / 10)[-1])
        return self.trace.start + (last + _CORE // 2 - 0.25) / self.trace.rate_hz

    def glitch(self) -> Glitch | None:
        """The stretch that it spoils, or None if it is too small to matter."""
        trace, index = self.trace, self.index
        before, after = (
            trace.counts[: index - _CORE],
            trace.counts[index + _CORE :] - trace.counts[index - _CORE],
        )
        if _held(before)[-_CORE:].all():  # A clipped wave leaves its rail.
            return None
        noise = np.abs(detrend(before)).max() / _CREST  # by the peak, in case a wave is building up
        excursion = np.abs(trace.counts[index - _CORE :] - before[-1]).max()
        start = trace.start + (index - 2 * _CORE) / trace.rate_hz
        # Only what changes at the corner counts: a tiny one may ride on a large, slow wave.
        slope, new_slope = (np.median(np.diff(part)) for part in (before[-_CORE:], after[: 2 * _CORE]))
        bend, offset = abs(new_slope - slope), np.median(after[:_CORE])
        drift = min(bend * len(after), abs(np.median(after[-_CORE:]) - offset))
        if drift > max(HARMFUL * noise, excursion / 10) and bend > 3 * abs(slope):
            return Glitch.ringing(
                trace, start, f"a calibration pulse or recentring of {excursion:.3g} counts or more"
            )
        if min(abs(after[0] - _CORE * (slope + new_slope)), abs(offset)) > max(
            HARMFUL * noise, excursion / 4
        ):
            return Glitch(trace.channel.id, start, trace.end, f"a step of {abs(offset):.3g} counts")
        if excursion > HUGE * noise and np.abs(after).max() < excursion / 2:
            return Glitch(trace.channel.id, start, trace.end, f"a spike of {excursion:.3g} counts")
        return None


def find_corner(trace: Trace, trigger_time: float) -> Corner | None:
    """The corner that made a trigger, if that is all there is."""
    detail = fine_detail(trace.counts)
    first = round((trigger_time - trace.start - _LOOK_BACK_S) * trace.rate_hz + 0.1) - 2 * _CORE
    if not 2 * len(DETAIL) <= first < len(detail):
        return None
    noise, size = level(detail[:first]), np.abs(detail)
    peak = size[first:].max()
    if peak <= _CORNER_SNR * noise:
        factor = round(trace.rate_hz / _COARSE_RATE_HZ + 0.01)
        return find_corner(_coarsened(trace, factor), trigger_time) if factor > 1 else None
    begins = first + int(np.argmax(size[first:] >= max(_CORNER_SNR * noise, peak / 4)))
    corner = Corner(trace, begins + int(np.argmax(size[begins : begins + _CORE - 2])))
    return corner if _stands_alone(corner, detail, first) else None


def _stands_alone(corner: Corner, detail: Array, first: int) -> bool:
    """Whether nothing leads up to it, and nothing but a smooth curve and more corners follows."""
    trace, lead_end, coda_start = corner.trace, corner.index - _CORE, corner.index + _CORE
    swing = trace.counts[lead_end:] - trace.counts[lead_end]
    excursion, after = np.abs(swing).max(), swing[2 * _CORE :]
    if len(after) < _FEWEST_CODA or not _is_smooth(trace, slice(first, lead_end), first, excursion):
        return False
    if turns(after) and np.ptp(after) > max(HARMFUL * trace.counts[:first].std(), excursion / 2):
        return False
    if np.ptp(after) == 0:
        return True
    noise, peak = level(detail[:first]), np.abs(detail[first:]).max()
    broken = np.abs(detail) > max(_CORNER_SNR * noise, peak / 10)
    coda = _longest_clear(
        np.pad(broken, (0, len(trace.counts) - len(detail))), _held(trace.counts), coda_start
    )
    if coda.stop - coda.start < _FEWEST_CODA:
        return False
    quiet = max(_chance(len(detail[coda])) * noise, NO_CODA * peak)
    return level(detail[coda]) <= quiet and _is_smooth(trace, coda, first, excursion)


def _coarsened(trace: Trace, factor: int) -> Trace:
    skipped = len(trace.counts) % factor
    return replace(
        trace,
        start=trace.start + (skipped + factor - 1) / trace.rate_hz,
        rate_hz=trace.rate_hz / factor,
        counts=trace.counts[skipped:].reshape(-1, factor).mean(axis=1),
    )


def _chance(samples: float) -> float:
    """How much larger than usual a few samples of noise may be."""
    return float(1.3 + 4 / np.sqrt(samples))


def _held(counts: Array) -> BoolArray:
    """The samples that stay on a rail, where a record only seems quiet."""
    extreme = (counts == counts.min()) | (counts == counts.max())
    return np.asarray(extreme & (np.diff(counts, prepend=np.nan) == 0))


def _longest_clear(broken: BoolArray, held: BoolArray, first: int) -> slice:
    """The longest stretch between corners, if that is a fair part of all that is not held on a rail."""
    edges = true_spans(~(broken | held)[first:])
    start, stop = max(edges.tolist(), key=lambda edge: edge[1] - edge[0], default=(0, 0))
    if stop - start < np.count_nonzero(~held[first:]) / 4:
        return slice(first, first)
    margin = _CORE // 2
    return slice(first + start + margin * (start > 0), first + stop - margin * (first + stop < len(broken)))


def _is_smooth(trace: Trace, part: slice, noise_samples: int, excursion: float) -> bool:
    """Whether a cubic and the sensor's free swing fit a stretch as well as they fit the noise."""
    size = min(part.stop - part.start, noise_samples) - len(SMOOTH) + 1
    if size <= _FEWEST_CODA:
        return True
    smooth = np.convolve(trace.counts - trace.counts[0], SMOOTH, "valid")
    shapes = np.vander(np.linspace(-1, 1, size), 4)
    if not is_long_period(trace.channel):
        swings = (
            free_swings(trace.channel, np.arange(lead, size + lead) / trace.rate_hz)[0] for lead in (0, 1)
        )
        shapes = np.column_stack([shapes, *swings])
    pieces = smooth[: (noise_samples - len(SMOOTH) + 1) // size * size].reshape(-1, size)
    columns = np.vstack([smooth[part.start :][:size], pieces]).T
    left = columns - shapes @ np.linalg.lstsq(shapes, columns)[0]
    misfit, *of_noise = np.sqrt(np.mean(left**2, axis=0))
    return bool(misfit <= max(_chance(size / 4) * max(of_noise), NO_CODA * excursion))
