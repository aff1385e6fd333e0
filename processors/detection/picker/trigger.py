"""The trigger of one channel: its bands, its state, and the answers to what trips it."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tocsin.processors.arrays import Array
from tocsin.processors.detection.picker.bands import Band, Scales
from tocsin.processors.detection.picker.scan import CLOCK, DESIGN, LEVELS, NEVER, ORDER, refilter, scan

# The first band of every channel is a watch for slow swings, which may be calibration pulses.
_SWING_BAND = Band(0.008, 0.08)
_SWING_RATIO = 6.0
SWING_S = 45.0  # Long enough for a wave to turn back, and short enough to come before Mwp.
_GLITCH_RATIO = 6.0  # For horizontals that are only watched for glitches: small ones do no harm.
_S_RATIO = 2.3  # S rises from the coda of P, and so by less than P does from the noise.

_AVERAGED_CYCLES = 1.5  # Of the bandwidth: the same number of independent samples in every band.
_SHORTEST_AVERAGE_S = 0.4
_LONGEST_AVERAGE_S = 6.0
_FEWEST_NOISE_AVERAGES = 15
_HOLD_RISE = 2.5  # During the hold the noise level rises within this many short averages.
_ROUNDING_POWER = 0.1  # Of integer counts. Without it a dead channel would trigger on a flip of its last bit.


class Trigger:
    """The state of one channel since its last gap."""

    __slots__ = ("_bank", "_bytes", "_clock", "_designs")

    def __init__(self, scales: Scales, vertical: bool, integers: bool) -> None:
        self._designs = _design_bank(scales, vertical, integers)
        self._bank = np.zeros(len(self._designs), LEVELS)
        self._clock = np.zeros(1, CLOCK)
        self._clock["signal"] = round(scales.signal_s * scales.rate_hz)
        self._clock["swing"] = round(SWING_S * scales.rate_hz)
        self._clock["hold"] = round(scales.hold_s * scales.rate_hz)
        self._clock["armed"] = round(scales.warm_up_s * scales.rate_hz)
        self._clock["dead"] = round(scales.flat_s * scales.rate_hz)
        self._clock["onset_due"] = self._clock["swing_due"] = NEVER
        self._bytes = self._designs.view(np.uint8), self._bank.view(np.uint8), self._clock.view(np.uint8)

    def scan(self, counts: NDArray[Any], first: int) -> tuple[int, int]:
        """The index at which to go on, and why it stopped there. Each reason must be answered below."""
        return scan(counts, first, *self._bytes)

    @property
    def samples_since_onset(self) -> int:
        """Since the trigger that still awaits its signal; 0 if there is none."""
        clock = self._clock[0]
        waiting = clock["onset_due"] != NEVER
        return int(clock["seen"] - clock["onset"]) if waiting else 0

    def postpone_onset(self, samples: int) -> None:
        self._clock["onset_due"] += samples

    def accept_onset(self) -> None:
        """The signal is now the noise against which the next onset must stand out."""
        self._clock["onset_due"], self._clock["hold_until"] = (
            NEVER,
            self._clock["seen"] + self._clock["hold"],
        )
        np.maximum(self._bank["noise"][1:], self._bank["signal"][1:], out=self._bank["noise"][1:])

    def reject_onset(self) -> None:
        self._clock["onset_due"] = NEVER
        self._rearm(slice(1, None))

    def forget_onset(self, since_glitch: Array) -> None:
        """Start the filters afresh on the samples since a glitch, and keep the noise level from before it."""
        self._clock["onset_due"] = NEVER
        self._bank["memory"][1:] = self._bank["age"][1:] = 0
        self._bank["signal"][1:] = self._bank["noise"][1:]
        refilter(since_glitch, self._designs, self._bank, self._clock)

    def end_swing(self) -> None:
        self._clock["swing_due"] = NEVER
        self._rearm(slice(0, 1))

    def _rearm(self, bands: slice) -> None:
        """Raise the noise level just so far that only a further doubling of the power triggers again."""
        enough = 2 * self._bank["signal"][bands] / self._designs["threshold"][bands]
        np.maximum(self._bank["noise"][bands], enough, out=self._bank["noise"][bands])


@cache
def _design_bank(scales: Scales, vertical: bool, integers: bool) -> NDArray[Any]:
    rows = [(_SWING_BAND, _SWING_RATIO)]
    if vertical:
        rows += [(band, scales.trigger_ratio) for band in scales.bands]
    else:
        rows += [(scales.bands[len(scales.bands) // 2], _S_RATIO if scales.seeks_s else _GLITCH_RATIO)]
    return np.array([_design(band, ratio, scales, integers) for band, ratio in rows], DESIGN)


def _design(band: Band, ratio: float, scales: Scales, integers: bool) -> tuple[Any, ...]:
    sections, width_hz = band.sections(scales.rate_hz, ORDER), band.high_hz - band.low_hz
    average_s = min(max(_AVERAGED_CYCLES / width_hz, _SHORTEST_AVERAGE_S), _LONGEST_AVERAGE_S)
    short = 1 - np.exp(-1 / (average_s * scales.rate_hz))
    return (
        sections[:, 4:],
        np.prod(sections[:, 0]),
        short,
        1 / (max(scales.noise_s, _FEWEST_NOISE_AVERAGES * average_s) * scales.rate_hz),
        short / _HOLD_RISE,
        ratio**2,
        _ROUNDING_POWER * 2 * width_hz / scales.rate_hz if integers else 0.0,
        round(min(1.5 / band.low_hz, scales.warm_up_s / 3) * scales.rate_hz),
    )
