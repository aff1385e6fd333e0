"""The recent past of every channel: packets in, ordered runs and cut traces out."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tocsin.processors.waveform.channel import Channel
from tocsin.processors.waveform.history import ChannelHistory, mark
from tocsin.processors.waveform.inventory import Inventory
from tocsin.processors.waveform.sequencer import Sequencer
from tocsin.processors.waveform.settings import BufferSettings
from tocsin.processors.waveform.stretch import Stretch
from tocsin.processors.waveform.trace import Packet, Run, Trace

# Slower channels hold nothing that the 1 Hz ones lack; no seismic channel is faster than the upper bound.
_RATES_HZ = (0.9, 2000.0)
# A 360 s seismometer rings for this long after a calibration signal ends.
_RINGING_S = 600.0
_DEFAULTS = BufferSettings()


class ChannelState(NamedTuple):
    channel: Channel
    latest: float
    """The time of the last sample."""
    heard: float
    """When the last packet came."""
    dead: bool
    gaps: int
    last_gap: float
    last_clipped: float
    last_spoiled: float
    spoiled_by: str
    last_bad_clock: float


class WaveformStore:
    def __init__(self, inventory: Inventory, settings: BufferSettings = _DEFAULTS) -> None:
        self.inventory = inventory
        """May be replaced at any time. Samples that are held take on the new metadata."""
        self.disabled: frozenset[str] = frozenset()
        """Stations (NET.STA) that an operator has switched off. Their samples are still kept."""
        self.tally: Counter[str] = Counter()
        """Packets that were not simply the next of their channel, by kind."""
        self._settings = settings
        self._sequencers: dict[str, Sequencer] = {}
        self._in_order: list[ChannelHistory] = []
        self._waiting: dict[str, Sequencer] = {}
        self._bad_clock: dict[str, float] = {}

    @classmethod
    def holding(cls, inventory: Inventory, packets: Iterable[Packet]) -> "WaveformStore":
        """A store that keeps all of a recording, for work after the fact."""
        store = cls(inventory, BufferSettings(vertical_s=1e12, horizontal_s=1e12, long_period_s=1e12))
        for packet in sorted(packets, key=lambda packet: packet.start):
            store.add(packet, packet.end)
        store.release(math.inf)
        return store

    def add(self, packet: Packet, now: float) -> list[Run]:
        """Keep a packet, and give the samples that now extend its channel."""
        sequencer = self._sequencers.get(packet.channel_id)
        channel = self.inventory.find(packet.channel_id, packet.start)
        if refusal := self._refusal(packet, channel, now, is_new=sequencer is None):
            self.tally[refusal] += 1
            return []
        assert channel is not None
        if channel.end < math.inf and packet.end >= channel.end:
            return [run for part in _split(packet, channel.end) for run in self.add(part, now)]
        sequencer = sequencer or self._open(channel)
        sequencer.heard = now
        if packet.saturated:
            mark(sequencer.history.clipped, packet.start, packet.end)
        if packet.bad_clock:
            self._bad_clock[channel.id] = packet.end
        if packet.calibrating:
            self.tally["calibration"] += 1
            self.spoil(channel.id, packet.start, packet.end + _RINGING_S, "a flagged calibration signal")
            return []
        runs = sequencer.add(Stretch(packet.start, packet.rate_hz, packet.counts), channel, now)
        if sequencer.waiting:
            self._waiting[channel.id] = sequencer
        return runs

    def release(self, now: float) -> list[Run]:
        """Give up on holes that have stayed open too long, and give the samples that waited behind them."""
        runs = [run for sequencer in self._waiting.values() for run in sequencer.release(now)]
        self._waiting = {name: sequencer for name, sequencer in self._waiting.items() if sequencer.waiting}
        return runs

    def spoil(self, channel_id: str, start: float, end: float, cause: str = "a glitch") -> None:
        """From now on, treat a stretch that is not ground motion as a gap."""
        if sequencer := self._sequencers.get(channel_id):
            mark(sequencer.history.spoiled, start, end)
            sequencer.history.spoiled_by = cause

    def channels(self) -> list[Channel]:
        """The channels that have data and are neither dead nor disabled, in order of id."""
        return [history.channel for history in self._working()]

    def latest_times(self) -> list[float]:
        """The time of the last sample of each of those channels."""
        return [history.latest for history in self._working()]

    def latest(self, channel_id: str) -> float | None:
        sequencer = self._sequencers.get(channel_id)
        return sequencer.history.latest if sequencer and sequencer.history.latest > -math.inf else None

    def reached(self, heard_since: float) -> list[float]:
        """The time of the last sample of each channel that has sent a packet lately."""
        lately = [one.history.latest for one in self._sequencers.values() if one.heard >= heard_since]
        return [latest for latest in lately if latest > -math.inf]

    def is_dead(self, channel_id: str) -> bool:
        return channel_id in self._sequencers and self._sequencers[channel_id].history.dead

    def states(self) -> list[ChannelState]:
        states, never = [], -math.inf
        for name, one in self._sequencers.items():
            history = one.history
            state = ChannelState(  # by position, as names take twice as long
                history.channel,
                history.latest,
                one.heard,
                history.dead,
                one.gaps,
                one.last_gap,
                history.clipped[-1][1] if history.clipped else never,
                history.spoiled[-1][1] if history.spoiled else never,
                history.spoiled_by,
                self._bad_clock.get(name, never),
            )
            states.append(state)
        return states

    def cut(
        self, channel_id: str, start: float, end: float, around: float | None = None, spoiled: bool = False
    ) -> Trace | None:
        """The gap-free piece between two times that holds the time `around`, or else the longest.

        Spoiled stretches count as gaps, unless `spoiled` asks for them too.
        """
        history, channel = self._find(channel_id, end, around)
        return history.cut(channel, (start, end), around, spoiled=spoiled) if history and channel else None

    def cut_long_period(
        self, channel_id: str, start: float, end: float, around: float | None = None
    ) -> Trace | None:
        """As `cut`, at about 1 Hz, from a longer past, and with gaps of a few seconds bridged."""
        history, channel = self._find(channel_id, end, around)
        return history.cut(channel, (start, end), around, long_period=True) if history and channel else None

    def _working(self) -> list[ChannelHistory]:
        if len(self._in_order) != len(self._sequencers):
            self._in_order = [self._sequencers[name].history for name in sorted(self._sequencers)]
        alive = [history for history in self._in_order if not history.dead and history.latest > -math.inf]
        return (
            [one for one in alive if one.channel.station_id not in self.disabled] if self.disabled else alive
        )

    def _find(
        self, channel_id: str, end: float, around: float | None
    ) -> tuple[ChannelHistory | None, Channel | None]:
        if (latest := self.latest(channel_id)) is None:
            return None, None
        time = min(end, latest) if around is None else around
        return self._sequencers[channel_id].history, self.inventory.find(channel_id, time)

    def _refusal(self, packet: Packet, channel: Channel | None, now: float, is_new: bool) -> str | None:
        if not len(packet.counts) or not _RATES_HZ[0] <= packet.rate_hz <= _RATES_HZ[1]:
            return "unused_channel"
        if not packet.end <= now + self._settings.future_s:
            return "future"
        if channel is None:
            return "unknown_channel"
        if is_new and not channel.is_seismic:
            return "unused_channel"
        if packet.counts.dtype.kind == "f" and not np.isfinite(packet.counts).all():
            return "bad_samples"
        return None

    def _open(self, channel: Channel) -> Sequencer:
        keep_s = self._settings.vertical_s if channel.is_vertical else self._settings.horizontal_s
        history = ChannelHistory(channel, keep_s, self._settings.long_period_s)
        return self._sequencers.setdefault(channel.id, Sequencer(history, self.tally))


def _split(packet: Packet, time: float) -> tuple[Packet, Packet]:
    """The samples before a time that lies within the packet, and the rest."""
    first = min(max(1, math.ceil((time - packet.start) * packet.rate_hz - 1e-3)), len(packet.counts) - 1)
    rest = replace(
        packet, start=max(time, packet.start + first / packet.rate_hz), counts=packet.counts[first:]
    )
    return replace(packet, counts=packet.counts[:first]), rest
