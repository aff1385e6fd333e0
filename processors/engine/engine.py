"""The one way from packets to alerts. The engine is told the time, and hands heavy work out as jobs."""

import math
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tocsin.processors.detection.associator import Associator, Detection
from tocsin.processors.detection.depth_estimate import DepthEstimate
from tocsin.processors.detection.pick import Pick
from tocsin.processors.detection.picker.glitch import Glitch
from tocsin.processors.detection.picker.picker import Picker
from tocsin.processors.engine.action import Action, RefusedError
from tocsin.processors.engine.case import Case
from tocsin.processors.engine.event import Event
from tocsin.processors.engine.health import HealthMonitor, StationHealth
from tocsin.processors.engine.job import Job, Outcome
from tocsin.processors.engine.settings import EngineSettings
from tocsin.processors.engine.wiring import Tables, stage_maker
from tocsin.processors.magnitude.drift import DriftMonitor
from tocsin.processors.tsunami.alert import Alert
from tocsin.processors.tsunami.desk import AlertDesk
from tocsin.processors.waveform.inventory import Inventory
from tocsin.processors.waveform.store import WaveformStore
from tocsin.processors.waveform.trace import Packet, Run

_HEALTH_EVERY_S = 30.0
# Judging thousands of stations takes a while, so it waits this long for a round with no news to delay.
_HEALTH_PATIENCE_S = 2.0
_LAG_EVERY_S = 5.0
# Data that are still coming in, and are older than this, are a backfill that has not caught up.
_USUAL_LAG_S = 60.0
_SENDING_WITHIN_S = 600.0
# When the data end, the associator is given this many steps of this length to finish its timed reviews.
_LAST_STEPS, _LAST_STEP_S = 60, 10.0
_CLOSED_IDS_KEPT = 10_000


@dataclass(frozen=True, slots=True)
class Closed:
    """The engine has let go of an event, and will say no more of it."""

    event_id: str


Output = Pick | Event | Alert | StationHealth | Closed


class Engine:
    """Call `feed` for each packet. Every second or so call `advance`, start its jobs, and call `issue`."""

    def __init__(
        self, settings: EngineSettings, inventory: Inventory, tables: Tables, desk: AlertDesk
    ) -> None:
        self.waveforms = WaveformStore(inventory, settings.buffers)
        self._settings = settings
        self._desk = desk
        self._make_stages = stage_maker(settings, tables, desk)
        self._drift = DriftMonitor(settings.magnitude, tables.stations)
        self._picker = Picker(self.waveforms, settings.picker)
        self._associator = Associator(inventory.sites, tables.travel_times, settings.associator)
        self._health = HealthMonitor(self.waveforms)
        self._cases: dict[str, Case] = {}
        self._closed: OrderedDict[str, None] = OrderedDict()
        self._picks: list[Pick] = []
        self._final = False
        self._health_due = self._lag_due = -math.inf
        self._data_reach = math.inf

    @property
    def events(self) -> tuple[Event, ...]:
        """The open events."""
        return tuple(case.event for case in self._cases.values())

    @property
    def behind(self) -> bool:
        """Whether association has left work for the next `advance`, so as not to hold up the packets."""
        return self._associator.behind

    @property
    def unfinished(self) -> bool:
        """Whether the next `advance` has work that waits for no data: association, or records to cut."""
        return self.behind or any(case.is_gathering for case in self._cases.values())

    def health(self, now: float) -> list[StationHealth]:
        return self._health.stations(now)

    def use(self, inventory: Inventory) -> None:
        self.waveforms.inventory = inventory
        self._picker.use(inventory)
        self._associator.use(inventory.sites)

    def restore(self, events: Iterable[Event], alerts: Iterable[Alert]) -> None:
        """Take up the last revision and the last alert of each event that was open before a restart."""
        for event in events:
            case = self._open(event, event.issued)
            self._associator.restore(event.id, event.origin, event.status)
            if event.status == "active":
                self._associator.constrain_depth(event.id, case.known_depth)
        self._desk.restore(alerts)

    def remember(self, events: Iterable[Event]) -> None:
        """Learn from closed events, oldest first, which stations have drifted."""
        for event in events:
            self._closed[event.id] = None
            if len(self._closed) > _CLOSED_IDS_KEPT:
                self._closed.popitem(last=False)
            if event.status == "active":
                self._drift.add(event.magnitudes)
                self._health.note("drift", self._drift.faults, event.issued)

    def act(self, action: Action) -> None:
        """The next `issue` publishes it. Raises LookupError for an unknown subject, or RefusedError."""
        if action.station_id is not None:
            self._switch(action.station_id, action)
            return
        if (case := self._cases.get(action.event_id or "")) is None:
            raise LookupError(f"no open event has the id {action.event_id}")
        if action.kind == "cancel" and not self._desk.stands(case.event.id, action.time):
            raise RefusedError(f"no alert stands for event {action.event_id}")
        depth = case.known_depth
        case.act(action)
        self._desk.heed(case.event.id, action)
        self._pass_on_depth(case, depth)

    def restore_disabled(self, actions: Iterable[Action]) -> None:
        """Take up the actions that have disabled stations, whether or not the inventory still lists them."""
        self._health.disabled = {action.station_id: action for action in actions if action.station_id}
        self.waveforms.disabled = frozenset(self._health.disabled)
        self._health_due = -math.inf

    def feed(self, packet: Packet, now: float) -> None:
        for run in self.waveforms.add(packet, now):
            self._pick(run)

    def advance(self, now: float, final: bool = False) -> list[Job]:
        """Associate the new picks, and give the jobs that are due.

        `final` says that the data have ended, for now: call again until no job is given and none runs.
        """
        self._final = final
        for run in self.waveforms.release(math.inf if final else now):
            self._pick(run)
        self._take(self._picker.advance(now, final))
        self._associate(now)
        stage_time = now if final or not self._cases else self._stage_time(now)
        return [job for case in self._cases.values() for job in case.plan(self.waveforms, stage_time, final)]

    def complete(self, job: Job, outcome: Outcome) -> None:
        """Take in the outcome of a job. Every job must be completed, also one whose worker died."""
        case = self._cases[job.event_id]
        depth = case.known_depth
        case.complete(job, outcome)
        self._pass_on_depth(case, depth)

    def issue(self, now: float) -> list[Output]:
        """What is to be stored and published, in order."""
        outputs: list[Output] = [*self._picks]
        self._picks = []
        alerts = self._desk.review(self.events, now)
        alerted = {alert.event_id for alert in alerts}
        for event_id, case in self._cases.items():
            if revision := case.revise(now, pressing=self._final or event_id in alerted):
                outputs.append(revision)
                self._note_faults(revision)
        outputs += alerts
        outputs += [self._close(event.id) for event in self.events if self._is_over(event.id, now)]
        is_busy = self.behind or not all(isinstance(output, Pick) for output in outputs)
        if now >= self._health_due + (_HEALTH_PATIENCE_S if is_busy else 0):
            self._health_due = now + _HEALTH_EVERY_S
            outputs += self._health.changes(now)
        return outputs

    def _switch(self, station_id: str, action: Action) -> None:
        disabled, disable = self._health.disabled, action.kind == "disable"
        if station_id not in disabled and all(
            one.station_id != station_id for one in self.waveforms.inventory
        ):
            raise LookupError(f"the inventory has no station {station_id}")
        if disable == (station_id in disabled):
            raise RefusedError(f"station {station_id} is already {action.kind}d")
        others = [one for one in disabled.values() if one.station_id != station_id]
        self.restore_disabled([*others, action] if disable else others)

    def _pass_on_depth(self, case: Case, before: DepthEstimate | None) -> None:
        if case.known_depth != before:
            self._associator.constrain_depth(case.event.id, case.known_depth)

    def _pick(self, run: Run) -> None:
        if self.waveforms.disabled and run.channel.station_id in self.waveforms.disabled:
            return
        if found := self._picker.feed(run):
            self._take(found)

    def _take(self, found: Iterable[Pick | Glitch]) -> None:
        for one in found:
            if isinstance(one, Glitch):
                self.waveforms.spoil(one.channel_id, one.start, one.end, one.detail)
            elif not self.waveforms.is_dead(one.channel_id):
                self._picks.append(one)
                self._associator.add(one)

    def _associate(self, now: float) -> None:
        step = 0
        while step < _LAST_STEPS:
            for detection in self._associator.update(now + step * _LAST_STEP_S, self._picker.listening):
                self._locate(detection, now)
            if not (self._final and self._associator.busy):
                break
            step += not self.behind

    def _locate(self, detection: Detection, now: float) -> None:
        if detection.id not in self._closed:
            case = self._cases.get(detection.id) or self._open(Event(detection.id, detection.origin), now)
            case.locate(detection)

    def _open(self, event: Event, now: float) -> Case:
        case = Case(event, self._make_stages(), self._settings.magnitude, now)
        return self._cases.setdefault(event.id, case)

    def _stage_time(self, now: float) -> float:
        """The time, held back while a backfill catches up: a window is not over until its samples are in."""
        if now >= self._lag_due:
            self._lag_due = now + _LAG_EVERY_S
            reached = self.waveforms.reached(heard_since=now - _SENDING_WITHIN_S)
            self._data_reach = float(np.quantile(reached, 0.75)) if reached else math.inf
        return min(now, self._data_reach + _USUAL_LAG_S)

    def _note_faults(self, event: Event) -> None:
        faults = [fault for found in event.magnitudes for fault in found.faults]
        faults += [fault for solution in event.tensors if solution.reliable for fault in solution.faults]
        self._health.note(event.id, faults if event.status == "active" else [], event.issued)

    def _is_over(self, event_id: str, now: float) -> bool:
        return self._cases[event_id].is_over(now) and not self._desk.stands(event_id, now)

    def _close(self, event_id: str) -> Closed:
        self._desk.forget(event_id)
        self.remember([self._cases.pop(event_id).event])
        return Closed(event_id)
