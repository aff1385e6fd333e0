"""One open event: its stages, the work under way, and what has been said of it so far."""

import math
import traceback
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tocsin.processors.detection.associator import Detection
from tocsin.processors.detection.depth_estimate import DepthEstimate
from tocsin.processors.detection.origin import Origin
from tocsin.processors.earth.regions import region_name
from tocsin.processors.engine.action import OPERATOR_SCALE, Action, Orders, RefusedError
from tocsin.processors.engine.event import Event
from tocsin.processors.engine.job import FailedTask, Job, Outcome
from tocsin.processors.engine.stage import Gatherer, Stage
from tocsin.processors.magnitude.network import NetworkMagnitude
from tocsin.processors.magnitude.preferred import preferred_magnitude
from tocsin.processors.magnitude.settings import MagnitudeSettings
from tocsin.processors.tensor.preferred import preferred_tensor, tensor_magnitude
from tocsin.processors.waveform.store import WaveformStore

# A result for a hypocentre this far from the present one is of another place. Stages plan again for less.
_OUTDATED_KM = 100.0
# A stage that failed rests this long, so that a fault cannot keep the workers busy.
_REST_AFTER_FAILURE_S = 60.0
# Small news waits after the last revision, for this part of the event's age and within these bounds: each
# revision repeats every reading. A new status, size or tensor goes out at once.
_SMALL_NEWS_PART, _SMALL_NEWS_S = 1 / 20, (15.0, 120.0)
_BIG_NEWS_MAGNITUDE = 0.1
# The last waves that are read: Ms at the antipode, or for large events the third orbit of mantle waves.
_OPEN_S, _OPEN_LARGE_S, _LARGE = 2.2 * 3600, 4.8 * 3600, 6.0
_OPEN_SMALL_S, _SMALL = 1800.0, 4.5
# An event that is found late, in a backfill, stays open while there is news of it.
_QUIET_S = 600.0
# Each action is repeated in every later revision, so a script that acknowledges in a loop is stopped.
_MOST_ACTIONS = 100


class Case:
    def __init__(
        self, event: Event, stages: Sequence[Stage[Any]], settings: MagnitudeSettings, now: float
    ) -> None:
        self.event = event
        self._issued = event if event.revision else None
        self._stages = {stage.name: stage for stage in stages}
        self._gatherers = {stage.name: stage for stage in stages if isinstance(stage, Gatherer)}
        self.is_gathering = False
        """The last `plan` left records to cut for a task that is due."""
        self._settings = settings
        self._running: set[str] = set()
        self._resting: dict[str, float] = {}
        self._unreported: dict[str, str] = {}
        self._opened = now

    def locate(self, detection: Detection) -> None:
        origin = detection.origin
        self._change(
            replace(
                _placed(self.event, origin),
                region=region_name(origin.latitude, origin.longitude),
                status=detection.status,
                merged_into=detection.merged_into,
            )
        )

    @property
    def known_depth(self) -> DepthEstimate | None:
        """What the locator is to know of the depth, besides its picks."""
        given = Orders.of(self.event.actions).depth
        if given is None or given.depth_km is None:
            return self.event.depth_estimate
        return DepthEstimate(given.depth_km, sigma_km=0.0, stations=0)

    def act(self, action: Action) -> None:
        event = self.event
        if event.status != "active":
            raise RefusedError(f"event {event.id} is retracted")
        if action.kind == "release" and Orders.of(event.actions) == Orders():
            raise RefusedError(f"event {event.id} has no override or cancellation to release")
        if len(event.actions) >= _MOST_ACTIONS and action.kind == "acknowledge":
            raise RefusedError(f"event {event.id} has had {_MOST_ACTIONS} actions")
        located = replace(event.located or event.origin, arrivals=event.origin.arrivals)
        self._change(_placed(replace(event, actions=(*event.actions, action)), located))

    def plan(self, waveforms: WaveformStore, now: float, final: bool) -> list[Job]:
        self.is_gathering = False
        if self.event.status != "active":
            return []
        jobs = []
        for name, stage in self._stages.items():
            if name in self._running or (
                now < self._resting.get(name, -math.inf) and name not in self._unreported
            ):
                continue
            try:
                failed = self._unreported.pop(name, None)
                task = FailedTask(failed) if failed else stage.plan(self.event, waveforms, now, final)
            except Exception:
                task = FailedTask(traceback.format_exc())
            if task is not None:
                self._running.add(name)
                self._resting[name] = now + _REST_AFTER_FAILURE_S
                jobs.append(Job(self.event.id, name, replace(self.event.origin, arrivals=()), task))
            elif name in self._gatherers:
                self.is_gathering |= self._gatherers[name].is_gathering
        return jobs

    def complete(self, job: Job, outcome: Outcome) -> None:
        self._running.discard(job.stage)
        if outcome.error:
            return
        try:
            if (
                outcome.lacking is None
                and self.event.status == "active"
                and _near(job.origin, self.event.origin)
            ):
                self._change(self._stages[job.stage].absorb(self.event, outcome.result))
            del self._resting[job.stage]
        except Exception:
            self._unreported[job.stage] = traceback.format_exc()

    def revise(self, now: float, pressing: bool) -> Event | None:
        """The next revision, if there is news and it is time."""
        event, last = self.event, self._issued
        if event is last:
            return None
        wait_s = min(max(_SMALL_NEWS_PART * (now - event.origin.time), _SMALL_NEWS_S[0]), _SMALL_NEWS_S[1])
        if last and not (pressing or _is_big_news(last, event) or now >= last.issued + wait_s):
            return None
        if event == last:
            self.event = last
            return None
        self.event = self._issued = replace(event, revision=event.revision + 1, issued=now)
        return self.event

    def is_over(self, now: float) -> bool:
        event = self.event
        if self._running or event is not self._issued or now < max(event.issued, self._opened) + _QUIET_S:
            return False
        size = event.magnitude.value if event.magnitude else _SMALL
        open_s = _OPEN_LARGE_S if size >= _LARGE else _OPEN_S if size >= _SMALL else _OPEN_SMALL_S
        return event.status != "active" or now > event.origin.time + open_s

    def _change(self, event: Event) -> None:
        if event is not self.event:
            tensor = preferred_tensor(event.tensors)
            moment = tensor_magnitude(tensor) if tensor else None
            magnitude = _given_magnitude(event) or preferred_magnitude(
                event.magnitudes, moment, self._settings
            )
            self.event = replace(event, tensor=tensor, magnitude=magnitude)


def _placed(event: Event, located: Origin) -> Event:
    """The event at the locator's origin, but at an operator's depth if there is one."""
    given = Orders.of(event.actions).depth
    if given is None or given.depth_km is None:
        return replace(event, origin=located, located=None)
    origin = replace(located, depth_km=given.depth_km, depth_fixed=True, depth_error_km=None)
    return replace(event, origin=origin, located=replace(located, arrivals=()))


def _given_magnitude(event: Event) -> NetworkMagnitude | None:
    given = Orders.of(event.actions).magnitude
    if given is None or (value := given.magnitude) is None:
        return None
    return NetworkMagnitude(OPERATOR_SCALE, value, 0.0, value, value, seen=0)


def _near(one: Origin, other: Origin) -> bool:
    return one.separation_km(other) <= _OUTDATED_KM


def _is_big_news(old: Event, new: Event) -> bool:
    if (old.status, old.tensors, old.actions) != (new.status, new.tensors, new.actions):
        return True
    if not _near(old.origin, new.origin):
        return True
    if old.magnitude is None or new.magnitude is None:
        return old.magnitude is not new.magnitude
    return abs(old.magnitude.value - new.magnitude.value) >= _BIG_NEWS_MAGNITUDE
