"""What is kept of one channel: samples at two rates, and the times at which they are not to be trusted."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tocsin.processors.waveform.buffer import SampleBuffer
from tocsin.processors.waveform.channel import Channel
from tocsin.processors.waveform.decimation import FASTEST_LONG_PERIOD_HZ, HALF_LENGTH_S, decimate
from tocsin.processors.waveform.quality import clipped_samples, is_dead
from tocsin.processors.waveform.stretch import Stretch
from tocsin.processors.waveform.trace import Trace

Span = tuple[float, float]

# Quality checks and decimation run once for this much data, which keeps them off the path of each packet.
_DIGEST_S = 120.0
# Clipping is judged with this much of the past in view: a few cycles of a surface wave.
_CONTEXT_S = 100.0
# A straight line across a gap this short does not harm waves of 100 s and more.
_BRIDGED_GAP_S = 12.0


class ChannelHistory:
    def __init__(self, channel: Channel, keep_s: float, keep_long_period_s: float) -> None:
        self.channel = channel
        self.native = SampleBuffer()
        self.latest = -math.inf
        self.dead = False
        self.clipped: list[Span] = []
        self.spoiled: list[Span] = []
        self.spoiled_by = ""
        self._long_period = SampleBuffer()
        self._keep_s, self._keep_long_period_s = keep_s, keep_long_period_s
        self._digest_due = self._judged_until = self._decimated_until = -math.inf
        self._is_long_period = False

    @property
    def earliest_kept(self) -> float:
        return self.latest - (self._keep_long_period_s if self._is_long_period else self._keep_s)

    def append(self, stretch: Stretch) -> None:
        self.native.append(stretch)
        self.latest = stretch.end
        if self.latest >= self._digest_due:
            self._is_long_period = stretch.rate_hz <= FASTEST_LONG_PERIOD_HZ
            self._digest()

    def fill(self, stretch: Stretch) -> int:
        """Take samples that come too late for the picker, and say how many were new."""
        added = self.native.fill(stretch)
        if added:
            pieces = self.native.pieces(stretch.start - _CONTEXT_S, stretch.next_time + HALF_LENGTH_S)
            self._judge_clipping(pieces, stretch.start, stretch.next_time)
            self._decimate(pieces, stretch.start, min(stretch.next_time, self._decimated_until))
        return added

    def cut(
        self,
        channel: Channel,
        span: Span,
        around: float | None,
        long_period: bool = False,
        spoiled: bool = False,
    ) -> Trace | None:
        start, end = max(span[0], channel.start), min(span[1], channel.end - 1e-3)
        if min(end, self.latest) > self._judged_until:
            self._judge_new(self.native.pieces(self._judged_until - _CONTEXT_S, self.latest))
        pieces = self._long_period_pieces(start, end) if long_period else self.native.pieces(start, end)
        traces = [
            trace
            for piece in pieces
            for sound in _without(start, end, [] if spoiled else self.spoiled)
            if len((trace := Trace(channel, piece.start, piece.rate_hz, piece.counts).between(*sound)).counts)
            and (around is None or trace.start - 1 / trace.rate_hz < around < trace.end + 1 / trace.rate_hz)
        ]
        if not traces:
            return None
        trace = max(traces, key=lambda trace: len(trace.counts))
        clips = [
            max(first, trace.start)
            for first, last in self.clipped
            if first <= trace.end and last >= trace.start
        ]
        return replace(trace, clipped_at=min(clips)) if clips else trace

    def _long_period_pieces(self, start: float, end: float) -> list[Stretch]:
        if self._is_long_period:
            return _bridged(self.native.pieces(start, end))
        if end > self._decimated_until:
            self._decimate_new(self.native.pieces(self._decimated_until - HALF_LENGTH_S, self.latest))
        return _bridged(self._long_period.pieces(start, end))

    def _digest(self) -> None:
        since = min(self._judged_until - _CONTEXT_S, self.latest - _DIGEST_S)
        if not self._is_long_period:
            since = min(since, self._decimated_until - HALF_LENGTH_S)
        self.native.compact()
        pieces = self.native.pieces(since, self.latest)
        self._judge_new(pieces)
        self._decimate_new(pieces)
        self._long_period.compact()
        recent = pieces[-1].part(self.latest - _DIGEST_S, math.inf)
        if recent.end - recent.start >= _DIGEST_S / 2:
            self.dead = is_dead(self.channel, recent.counts)
        self._digest_due = self.latest + _DIGEST_S
        oldest = self.latest - self._keep_long_period_s
        self.native.forget_before(self.earliest_kept)
        self._long_period.forget_before(oldest)
        self.clipped = [span for span in self.clipped if span[1] >= oldest]
        self.spoiled = [span for span in self.spoiled if span[1] >= oldest]

    def _judge_new(self, pieces: list[Stretch]) -> None:
        self._judge_clipping(pieces, self._judged_until, math.inf)
        self._judged_until = self.latest

    def _judge_clipping(self, pieces: list[Stretch], start: float, end: float) -> None:
        for piece in pieces:
            # A long record is judged in the same windows as a stream of short ones.
            for first in np.arange(max(start, piece.start), min(end, piece.next_time), _DIGEST_S).tolist():
                part = piece.part(first - _CONTEXT_S, first + _DIGEST_S)
                if len(part.counts) and len(found := clipped_samples(self.channel, part.counts)):
                    mark(
                        self.clipped,
                        part.start + found[0] / part.rate_hz,
                        part.start + found[-1] / part.rate_hz,
                    )

    def _decimate_new(self, pieces: list[Stretch]) -> None:
        until = self.latest - HALF_LENGTH_S
        if until >= self._decimated_until + 1:
            self._decimate(pieces, self._decimated_until, until)
            self._decimated_until = until

    def _decimate(self, pieces: list[Stretch], start: float, end: float) -> None:
        if not self._is_long_period:
            for piece in pieces:
                if piece.rate_hz > FASTEST_LONG_PERIOD_HZ:
                    self._long_period.fill(decimate(piece, start, end))


def mark(spans: list[Span], start: float, end: float) -> None:
    """Add a span, joining it to the last one if they overlap."""
    if spans and spans[-1][0] <= end and start <= spans[-1][1]:
        earlier = spans.pop()
        start, end = min(start, earlier[0]), max(end, earlier[1])
    spans.append((float(start), float(end)))


def _without(start: float, end: float, holes: list[Span]) -> list[Span]:
    spans = []
    for first, last in sorted(holes):
        if first <= end and last >= start:
            spans.append((start, first - 1e-3))
            start = last + 1e-3
    return [*spans, (start, end)]


def _bridged(pieces: list[Stretch]) -> list[Stretch]:
    if len(pieces) < 2:
        return pieces
    breaks = [
        at for at, (one, other) in enumerate(pairwise(pieces), 1) if other.start - one.end > _BRIDGED_GAP_S
    ]
    return [_on_one_grid(pieces[first:stop]) for first, stop in pairwise([0, *breaks, len(pieces)])]


def _on_one_grid(group: list[Stretch]) -> Stretch:
    start, rate_hz = group[0].start, group[0].rate_hz
    times = np.concatenate([one.start - start + np.arange(len(one.counts)) / one.rate_hz for one in group])
    grid = np.arange(int(times[-1] * rate_hz + 1e-3) + 1) / rate_hz
    return Stretch(start, rate_hz, np.interp(grid, times, np.concatenate([one.counts for one in group])))
