"""How each station is doing, in a word and in detail."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from tocsin.processors.engine.action import Action
from tocsin.processors.waveform.faults import ChannelFault, FaultKind
from tocsin.processors.waveform.store import ChannelState, WaveformStore

State = Literal["ok", "degraded", "dead", "stale", "disabled"]

# Longer than the longest record in use, which holds about 12 minutes of a quiet 1 Hz channel.
STALE_S = 900.0
# A gap, a clip, a glitch or a doubtful clock counts against a station for this long.
_RECENT_S = 1800.0
# What an earthquake showed of a gain or a polarity stands until the next has had time to say otherwise.
_FINDING_S = 7 * 86400.0
_LASTING: tuple[FaultKind, ...] = ("gain", "polarity", "drift")


@dataclass(frozen=True, slots=True)
class StationHealth:
    station_id: str
    state: State
    time: float
    latency_s: float | None
    """The age of the newest sample; None if there never was one."""
    gaps: int
    faults: tuple[ChannelFault, ...]
    disabled_by: Action | None = None


class HealthMonitor:
    def __init__(self, waveforms: WaveformStore) -> None:
        self._waveforms = waveforms
        self.disabled: dict[str, Action] = {}
        """By station, the action that switched it off."""
        self._findings: dict[str, dict[str, tuple[ChannelFault, ...]]] = {}
        self._expiry: dict[str, float] = {}
        self._reported: dict[str, object] = {}
        self._started: float | None = None

    def note(self, source: str, faults: Iterable[ChannelFault], now: float) -> None:
        """What a source, such as one event, now says of gains and polarities, in place of its last word."""
        by_channel: dict[str, tuple[ChannelFault, ...]] = defaultdict(tuple)
        for fault in faults:
            if fault.kind in _LASTING:
                by_channel[fault.channel_id] += (fault,)
        self._findings.pop(source, None)
        if by_channel:
            self._findings[source], self._expiry[source] = by_channel, now + _FINDING_S

    def stations(self, now: float) -> list[StationHealth]:
        """Every station that has sent data, or that should have by now."""
        self._started = now if self._started is None else self._started
        self._expiry = {source: time for source, time in self._expiry.items() if time > now}
        self._findings = {source: found for source, found in self._findings.items() if source in self._expiry}
        states: dict[str, list[ChannelState]] = defaultdict(list)
        for state in self._waveforms.states():
            states[state.channel.station_id].append(state)
        for station_id in self.disabled.keys() | self._reported.keys():
            states.setdefault(station_id, [])
        if now - self._started > STALE_S:
            for channel in self._waveforms.inventory:
                if channel.station_id not in states and channel.start <= now < channel.end:
                    states[channel.station_id] = []
        return [self._judge(station_id, states[station_id], now) for station_id in sorted(states)]

    def changes(self, now: float) -> list[StationHealth]:
        changed = []
        for health in self.stations(now):
            gist = health.state, [(fault.channel_id, fault.kind) for fault in health.faults]
            if self._reported.get(health.station_id) != gist:
                self._reported[health.station_id] = gist
                changed.append(health)
        return changed

    def _judge(self, station_id: str, channels: list[ChannelState], now: float) -> StationHealth:
        fresh, alive, gaps, latest = 0, False, 0, -math.inf
        faults: dict[tuple[str, FaultKind], ChannelFault] = {}
        for one in channels:
            if now - one.latest <= STALE_S:
                fresh, alive = fresh + 1, alive or not one.dead
            if one.latest > latest:
                latest = one.latest
            gaps += one.gaps
            for fault in self._faults(one, now):
                faults[fault.channel_id, fault.kind] = fault
        state: State = "degraded" if faults or fresh < len(channels) else "ok"
        if not alive:
            state = "dead" if fresh else "stale"
        if disabled_by := self.disabled.get(station_id):
            state = "disabled"
        latency_s = now - latest if latest > -math.inf else None
        listed = tuple(faults[key] for key in sorted(faults)) if faults else ()
        return StationHealth(station_id, state, now, latency_s, gaps, listed, disabled_by)

    def _faults(self, state: ChannelState, now: float) -> list[ChannelFault]:
        name, recent = state.channel.id, now - _RECENT_S
        learnt: list[ChannelFault] = []
        for found in self._findings.values():
            learnt += found.get(name, ())
        last = max(state.last_clipped, state.last_gap, state.last_spoiled, state.last_bad_clock)
        if last <= recent and not state.dead and state.channel.response:
            return learnt
        signs: tuple[tuple[bool, FaultKind, str], ...] = (
            (state.dead, "dead", "it shows less motion than the ground ever has, and is not used"),
            (state.last_clipped > recent, "clipped", "it clipped"),
            (state.last_gap > recent, "gap", "samples are missing"),
            (state.last_spoiled > recent, "glitch", f"{state.spoiled_by} was cut out"),
            (state.last_bad_clock > recent, "timing", "its records say that the clock is doubtful"),
            (state.channel.response is None, "metadata", "it has no response, and gives no amplitudes"),
        )
        return [ChannelFault(name, kind, detail) for shown, kind, detail in signs if shown] + learnt
