"""Evenly spaced samples, as they come and as they are packed for keeping."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tocsin.processors.compiled import compiled

# Rates that differ by less than this are one clock, measured twice (the tolerance of libmseed).
_SAME_RATE = 1e-4


# One is made for every record, and a frozen class takes four times as long to make. Nothing changes it.
@dataclass(slots=True, eq=False)
class Stretch:
    """Each record keeps its own time, so that a rate that is off never adds up."""

    start: float
    rate_hz: float
    counts: NDArray[Any]
    after_seam: bool = False
    """The clock stepped just before, so these samples do not continue the last even if their time fits."""
    next_time: float = field(init=False)

    def __post_init__(self) -> None:
        self.next_time = self.start + len(self.counts) / self.rate_hz

    @property
    def end(self) -> float:
        return self.start + (len(self.counts) - 1) / self.rate_hz

    def follows(self, earlier: "Stretch") -> bool:
        return (
            abs(self.start - earlier.next_time) * self.rate_hz <= 0.5
            and abs(self.rate_hz - earlier.rate_hz) <= _SAME_RATE * self.rate_hz
            and not self.after_seam
        )

    def part(self, start: float, stop: float) -> "Stretch":
        """The samples from the one nearest `start`, up to but not including the one nearest `stop`."""
        size, rate_hz = len(self.counts), self.rate_hz
        first = 0 if start <= self.start else round(min((start - self.start) * rate_hz, size))
        last = size if stop >= self.next_time else round(max((stop - self.start) * rate_hz, 0))
        return Stretch(self.start + first / rate_hz, rate_hz, self.counts[first:last])

    def packed(self) -> "Stretch | Packed":
        """In half the room, if its counts are whole and never leap, as on all days but the worst."""
        if self.counts.dtype != np.int32:
            return self
        steps = np.empty(len(self.counts), np.int16)
        if not _differences(self.counts, steps):
            return self
        return Packed(self.start, self.rate_hz, self.counts.item(0), steps, self.after_seam, self.next_time)

    def unpacked(self) -> "Stretch":
        return self


@dataclass(slots=True, eq=False)
class Packed:
    start: float
    rate_hz: float
    first: int
    steps: NDArray[np.int16]
    """From each sample's forerunner to it."""
    after_seam: bool
    next_time: float

    def unpacked(self) -> Stretch:
        counts = np.empty(len(self.steps), np.int32)
        _sums(self.first, self.steps, counts)
        return Stretch(self.start, self.rate_hz, counts, self.after_seam)


@compiled
def _differences(counts: NDArray[np.int32], steps: NDArray[np.int16]) -> bool:
    """Whether they all fit."""
    steps[0], misfits = 0, 0
    for i in range(len(counts) - 1):
        step = np.int64(counts[i + 1]) - np.int64(counts[i])
        steps[i + 1] = step
        misfits += int(abs(step) > 32767)
    return misfits == 0


@compiled
def _sums(first: int, steps: NDArray[np.int16], counts: NDArray[np.int32]) -> None:
    total = first
    for i in range(len(steps)):
        total += steps[i]
        counts[i] = total
