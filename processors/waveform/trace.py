"""Samples as they arrive, and as they are handed to the science."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tocsin.processors.arrays import Array
from tocsin.processors.waveform.channel import Channel


@dataclass(frozen=True, slots=True, eq=False)
class Packet:
    """A decoded record, or a slice of one. Nothing about its time or its values can be trusted yet."""

    channel_id: str
    start: float
    rate_hz: float
    counts: NDArray[Any]
    """int32, float32 or float64."""
    calibrating: bool = False
    """The header says that a calibration signal is present."""
    saturated: bool = False
    """The header says that the amplifier or the digitiser clipped."""
    bad_clock: bool = False
    """The header says that the time tag is questionable."""

    @property
    def end(self) -> float:
        """The time of the last sample."""
        return self.start + (len(self.counts) - 1) / self.rate_hz


@dataclass(frozen=True, slots=True, eq=False)
class Trace:
    """Evenly spaced counts of one channel, without a gap."""

    channel: Channel
    start: float
    rate_hz: float
    counts: Array
    clipped_at: float | None = None
    """When the channel first clipped within this trace. The samples before then are good."""

    @property
    def end(self) -> float:
        """The time of the last sample."""
        return self.start + (len(self.counts) - 1) / self.rate_hz

    @property
    def times(self) -> Array:
        return self.start + np.arange(len(self.counts)) / self.rate_hz

    def window(self, start: float, end: float) -> slice:
        """The samples from `start` to `end`, both included, as far as the trace has them."""
        first = max(0.0, (start - self.start) * self.rate_hz - 1e-4)
        last = min(len(self.counts) - 1.0, (end - self.start) * self.rate_hz + 1e-4)
        return slice(math.ceil(first), math.floor(last) + 1) if first <= last else slice(0, 0)

    def between(self, start: float, end: float) -> "Trace":
        part = self.window(start, end)
        clipped_at = self.clipped_at if self.clipped_at is not None and self.clipped_at <= end else None
        first = self.start + part.start / self.rate_hz
        return replace(self, start=first, counts=self.counts[part], clipped_at=clipped_at)

    def unclipped(self) -> "Trace":
        """The part before the first clipped sample."""
        if self.clipped_at is None:
            return self
        return self.between(self.start, self.clipped_at - 0.5 / self.rate_hz)


# Not frozen, for the same reason as a Stretch.
@dataclass(slots=True, eq=False)
class Run:
    """New samples of a channel, later than all before them."""

    channel: Channel
    start: float
    rate_hz: float
    counts: NDArray[Any]
    continues: bool
    """False at the first samples, and after a gap, a step of the clock or a change of epoch."""
