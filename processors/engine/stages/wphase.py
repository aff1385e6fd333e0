"""When the W phase is inverted: as the stations out to each of a few distances complete their windows."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tocsin.processors.detection.origin import Origin
from tocsin.processors.earth.geography import arc
from tocsin.processors.earth.traveltimes import ak135
from tocsin.processors.engine.event import Event
from tocsin.processors.engine.stage import Earth
from tocsin.processors.engine.stages.gathering import Gathering
from tocsin.processors.tensor.preferred import with_solution
from tocsin.processors.tensor.sketching import sketch_wphase
from tocsin.processors.tensor.solution import TensorSolution
from tocsin.processors.tensor.wphase.bands import FARTHEST_DEG, USUAL_REACH_DEG, WINDOW_S_PER_DEG
from tocsin.processors.tensor.wphase.selection import Selection, joined, select_by_site
from tocsin.processors.tensor.wphase.settings import WPhaseSettings
from tocsin.processors.tensor.wphase.solve import invert_wphase
from tocsin.processors.waveform.store import WaveformStore

_ROUNDS_DEG = (25.0, 50.0, USUAL_REACH_DEG)
# More rounds, while an event that may need an alert has no reliable solution.
_EXTRA_ROUNDS_DEG, _EXTRA_ROUNDS_FROM = (37.0, 70.0, FARTHEST_DEG), 6.5
# The centroid search absorbs a smaller move, but the centroid's time is counted from the origin's.
_MOVED_KM, _MOVED_S = 50.0, 5.0
# An origin that keeps moving must not keep a worker busy.
_LEAST_PAUSE_S = 60.0


@dataclass(frozen=True, eq=False)
class WPhaseTask:
    selection: Selection
    origin: Origin
    first_mw: float | None

    def run(self, earth: Earth) -> TensorSolution:
        result = invert_wphase(self.selection, self.origin, earth.modes, earth.travel_times, self.first_mw)
        return replace(result.solution, sketch=sketch_wphase(result))


class WPhaseStage:
    name = "wphase"

    def __init__(self, settings: WPhaseSettings) -> None:
        self._settings = settings
        self._last: tuple[float, Origin] | None = None
        """When the last task was planned, and for which origin."""
        self._gathering: tuple[Origin, Gathering[Selection]] | None = None
        self._used: set[str] = set()
        """The stations of the last task."""
        self._discredited = False
        """An operator has disabled a station that the event's solution may rest on."""

    @property
    def is_gathering(self) -> bool:
        return self._gathering is not None

    def plan(self, event: Event, waveforms: WaveformStore, now: float, final: bool) -> WPhaseTask | None:
        size = event.largest_magnitude
        under_way, self._gathering = self._gathering, None
        if size is not None and size < self._settings.min_magnitude:
            return None
        if not self._used.isdisjoint(waveforms.disabled):
            self._used, self._discredited = set(), True
        elif under_way is None and not self._is_due(event, size, now, final):
            return None
        if under_way is None or _moved(under_way[0], event.origin):
            origin = replace(event.origin, arrivals=())
            parts = select_by_site(waveforms, origin, now, self._settings.max_stations)
            self._last, under_way = (now, origin), (origin, Gathering(parts, now))
        origin, gathering = under_way
        if (gathered := gathering.advance(now, final)) is None:
            self._gathering = under_way
            return None
        selection, earlier = joined(gathered), _own(event)
        self._used = {trace.channel.station_id for trace in selection.traces}
        first_mw = earlier.tensor.mw if earlier and earlier.quality != "D" else size
        return WPhaseTask(selection, origin, first_mw) if selection.traces else None

    def absorb(self, event: Event, result: TensorSolution) -> Event:
        discredited, self._discredited = self._discredited, False
        return replace(event, tensors=with_solution(event.tensors, result, discredited))

    def _is_due(self, event: Event, size: float | None, now: float, final: bool) -> bool:
        origin, earlier = event.origin, _own(event)
        then, was = self._last or (origin.time, origin)
        if _moved(was, origin) and (final or now >= then + _LEAST_PAUSE_S):
            return True
        pressing = not earlier.reliable if earlier else (size or 0.0) >= _EXTRA_ROUNDS_FROM
        reaches_deg = np.array(_ROUNDS_DEG + _EXTRA_ROUNDS_DEG * pressing)
        ends = (
            origin.time + ak135().time_s("P", reaches_deg, origin.depth_km) + WINDOW_S_PER_DEG * reaches_deg
        )
        # A small move of the origin must not bring back a round that is done.
        next_end = ends.min(where=ends > then + _LEAST_PAUSE_S, initial=math.inf)
        return bool(next_end <= now or (final and then < now and next_end < math.inf))


def _own(event: Event) -> TensorSolution | None:
    return next((one for one in event.tensors if one.method == "wphase"), None)


def _moved(old: Origin, new: Origin) -> bool:
    apart_km = max(arc(old, new).distance_km, abs(old.depth_km - new.depth_km))
    return apart_km > _MOVED_KM or abs(old.time - new.time) > _MOVED_S
