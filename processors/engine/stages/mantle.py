"""Mantle-wave tensors: first when R1 or G1 has passed three stations, and again as more trains arrive."""

import math
from dataclasses import dataclass, replace

from tocsin.processors.detection.origin import Origin
from tocsin.processors.engine.event import Event
from tocsin.processors.engine.stage import Earth
from tocsin.processors.engine.stages.gathering import Gathering
from tocsin.processors.errors import TooFewDataError
from tocsin.processors.tensor.mantle.priors import Slab
from tocsin.processors.tensor.mantle.records import Cut, Record, cut_station, records_of, stations_in_range
from tocsin.processors.tensor.mantle.settings import MantleSettings
from tocsin.processors.tensor.mantle.solve import invert_records
from tocsin.processors.tensor.mantle.trains import NEAREST_DEG, TRAINS
from tocsin.processors.tensor.preferred import with_solution
from tocsin.processors.tensor.sketching import sketch_mantle_waves
from tocsin.processors.tensor.solution import TensorSolution
from tocsin.processors.waveform.store import WaveformStore

_FIRST_TRAIN_S = min(train.window(NEAREST_DEG).earliest_end_s for train in TRAINS)
_LOOK_EVERY_S = 60.0
# A revision is worth its work when the trains have grown by half, or after a long wait by any at all.
_GROWTH, _SHORTEST_WAIT_S, _LONG_WAIT_S = 1.5, 240.0, 1200.0
_MOVED_KM = 50.0
# Even the slowest earthquakes outgrow their first magnitude by less. An unsure tensor that does has most
# likely measured the waves of another.
_LARGEST_EXCESS_MW = 1.0


@dataclass(frozen=True, eq=False)
class MantleTask:
    records: tuple[Record, ...]
    origin: Origin
    magnitude: float
    settings: MantleSettings
    slab: Slab | None
    wphase: TensorSolution | None

    def run(self, earth: Earth) -> TensorSolution:
        result = invert_records(
            self.records, self.origin, earth.modes, self.settings, slab=self.slab, wphase=self.wphase
        )
        solution = result.solution
        if not solution.reliable and solution.tensor.mw > self.magnitude + _LARGEST_EXCESS_MW:
            raise TooFewDataError(
                f"the mantle waves are too large for magnitude {self.magnitude:.1f} and fit it poorly: "
                "they are noise, or belong to another earthquake"
            )
        return replace(solution, sketch=sketch_mantle_waves(result))


@dataclass(frozen=True, slots=True)
class _Attempt:
    time: float
    trains: int
    origin: Origin
    had_wphase: bool


class MantleStage:
    name = "mantle"

    def __init__(self, settings: MantleSettings, slab: Slab | None = None) -> None:
        self._settings, self._slab = settings, slab
        self._last: _Attempt | None = None
        self._looked = -math.inf
        self._gathering: tuple[_Attempt, Gathering[Cut]] | None = None
        self._used: set[str] = set()
        """The stations of the last task."""
        self._discredited = False
        """An operator has disabled a station that the event's solution may rest on."""

    @property
    def is_gathering(self) -> bool:
        return self._gathering is not None

    def plan(self, event: Event, waveforms: WaveformStore, now: float, final: bool) -> MantleTask | None:
        magnitude = event.largest_magnitude
        under_way, self._gathering = self._gathering, None
        if magnitude is None or magnitude < self._settings.min_magnitude:
            return None
        wphase = next((one for one in event.tensors if one.method == "wphase" and one.reliable), None)
        if not self._used.isdisjoint(waveforms.disabled):
            self._used, self._discredited, self._last, self._looked = set(), True, None, -math.inf
        if under_way is None or _moved(under_way[0].origin, event.origin):
            under_way = self._begin(event.origin, wphase is not None, waveforms, now, final)
        if under_way is None:
            return None
        attempt, gathering = under_way
        if (cuts := gathering.advance(now, final)) is None:
            self._gathering = under_way
            return None
        try:
            records = records_of(cuts)
        except TooFewDataError:
            return None
        self._last, self._used = attempt, {one.traces[0].channel.station_id for one in records}
        return MantleTask(records, attempt.origin, magnitude, self._settings, self._slab, wphase)

    def absorb(self, event: Event, result: TensorSolution) -> Event:
        discredited, self._discredited = self._discredited, False
        return replace(event, tensors=with_solution(event.tensors, result, discredited))

    def _begin(
        self, origin: Origin, has_wphase: bool, waveforms: WaveformStore, now: float, final: bool
    ) -> tuple[_Attempt, Gathering[Cut]] | None:
        if now < origin.time + _FIRST_TRAIN_S or (now < self._looked + _LOOK_EVERY_S and not final):
            return None
        self._looked, origin = now, replace(origin, arrivals=())
        stations = [one for one in stations_in_range(waveforms, origin, self._settings.orbits) if one.passed]
        attempt = _Attempt(now, sum(len(one.passed) for one in stations), origin, has_wphase)
        if not self._is_due(attempt, final):
            return None
        return attempt, Gathering((cut_station(waveforms, origin, one) for one in stations), now)

    def _is_due(self, attempt: _Attempt, final: bool) -> bool:
        last = self._last
        if last is None:
            return True
        waited_s = math.inf if final else attempt.time - last.time
        much_is_new = (
            _moved(last.origin, attempt.origin)
            or attempt.had_wphase > last.had_wphase
            or attempt.trains >= _GROWTH * last.trains
        )
        return (much_is_new and waited_s >= _SHORTEST_WAIT_S) or (
            attempt.trains > last.trains and waited_s >= _LONG_WAIT_S
        )


def _moved(old: Origin, new: Origin) -> bool:
    return old.separation_km(new) > _MOVED_KM
