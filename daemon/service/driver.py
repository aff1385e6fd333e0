"""Turning the engine: packets in, jobs out to the workers and back, outputs to the publisher."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import structlog

from tocsin.daemon.service.checkpoint import CatchUp, Checkpoint, latest_times
from tocsin.daemon.service.instruments import Instruments
from tocsin.daemon.service.publisher import Publisher
from tocsin.daemon.service.recovery import Recovery
from tocsin.daemon.store.changes import Change, set_fact
from tocsin.processors.detection.pick import Pick
from tocsin.processors.engine.action import Action
from tocsin.processors.engine.engine import Engine, Output
from tocsin.processors.engine.event import Event, Mode
from tocsin.processors.engine.job import Job, Outcome
from tocsin.processors.tsunami.alert import Alert
from tocsin.processors.waveform.trace import Packet

log = structlog.get_logger()

_CHECKPOINT_S = 5.0
CLOCK_SLACK_S = 60.0
"""The engine's time waits for a wall clock that is set back by no more than this."""


@dataclass(frozen=True)
class _Flight:
    task: asyncio.Task[None]
    planned: float
    """By the engine's clock."""
    planned_s: float
    """By the monotonic clock, as are all times in `_s` here."""
    arrived_s: float
    """When the packets came that made it due."""


class Driver:
    """It has no clock of its own: a pace (pace.py) tells it the time."""

    def __init__(
        self,
        engine: Engine,
        work: Callable[[Job], Awaitable[Outcome]],
        publisher: Publisher,
        instruments: Instruments,
        recovery: Recovery,
        mode: Mode,
    ) -> None:
        self._mode = mode
        self.engine, self._work, self._publisher, self._instruments = engine, work, publisher, instruments
        self._stopped = recovery.checkpoint.now if recovery.checkpoint else -math.inf
        if mode == "live" and self._stopped > time.time() + CLOCK_SLACK_S:  # the last run's clock was wrong
            self._stopped = -math.inf
        self.now: float | None = None
        """The time of the last step."""
        self.flights: dict[Job, _Flight] = {}
        self.alerts = {alert.event_id: alert for alert in recovery.alerts}
        """The last alert of each open event."""
        self.newest: float | None = None
        """The time that the leading tenth of the channels had reached a moment ago."""
        self._catch_up = CatchUp(recovery.checkpoint) if recovery.checkpoint and recovery.events else None
        self._picked_until = recovery.checkpoint.data_time if recovery.checkpoint else -math.inf
        self._arrived_s: float | None = None
        """When the first packet came that no step has finished with."""
        self._landings: dict[tuple[str, str], _Flight] = {}
        """By event and stage, since the last step."""
        self._checkpointed_s = -_CHECKPOINT_S
        self._landed = asyncio.Event()

    @property
    def catching_up(self) -> bool:
        return self._catch_up is not None

    @property
    def clock(self) -> float:
        """The time to put on what happens between steps."""
        known = self._stopped if self.now is None else self.now
        return known if self._mode == "exercise" and known > -math.inf else max(known, time.time())

    def feed(self, packets: Sequence[Packet], now: float) -> None:
        if not packets:
            return
        began_s = time.monotonic()
        self._arrived_s = self._arrived_s or began_s
        for packet in packets:
            try:
                self.engine.feed(packet, now)
            except Exception:  # one bad station never stops the rest
                self._instruments.fail("packets", channel=packet.channel_id)
        self._instruments.packet_s.observe((time.monotonic() - began_s) / len(packets))

    def step(self, now: float, final: bool = False) -> None:
        """Associate, start the jobs that are due, and publish what has changed."""
        self._landed.clear()
        began_s, landings, self._landings = time.monotonic(), self._landings, {}
        # What a result leads to is as old as the packets that led to its job.
        arrived_s = min([self._arrived_s or began_s, *(one.arrived_s for one in landings.values())])
        self._arrived_s = None
        if self._catch_up is not None:
            if not self._catch_up.is_over(latest_times(self.engine.waveforms), time.monotonic()):
                return
            self._catch_up = None
            log.info("the backfill has reached the point at which the last run stopped")
        # Never back, whether the wall clock was stepped or an exercise was restarted.
        self.now = now = max(now, self._stopped if self.now is None else self.now)
        with self._instruments.step_s.time():
            try:
                for job in self.engine.advance(now, final):
                    # A stage's next job is for what came while its last one ran.
                    last = landings.get((job.event_id, job.stage))
                    task = asyncio.create_task(self._fly(job))
                    self.flights[job] = _Flight(task, now, began_s, last.planned_s if last else arrived_s)
            except Exception:
                self._instruments.fail("engine")
            self._issue(now, arrived_s)
        if self.engine.unfinished:  # the next step goes on with the work of these packets
            self._arrived_s = arrived_s

    def act(self, action: Action) -> None:
        """Carry out an operator's action, and publish it at once, even during a backfill."""
        self.engine.act(action)
        self._publisher.publish((), None, also=[self._publisher.record(action)])
        self._issue(action.time, None)

    async def until_a_job_lands(self, patience_s: float) -> None:
        """Returns at once if one has landed since the last step."""
        with suppress(TimeoutError):
            async with asyncio.timeout(patience_s):
                await self._landed.wait()

    async def stop(self) -> None:
        """Jobs in flight are given up. The next run plans them again."""
        tasks = [flight.task for flight in self.flights.values()]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def _fly(self, job: Job) -> None:
        outcome = await self._work(job)
        try:
            self.engine.complete(job, outcome)
        except Exception:
            self._instruments.fail("engine")
        self._landings[job.event_id, job.stage] = self.flights.pop(job)
        self._landed.set()

    def _issue(self, now: float, arrived_s: float | None) -> None:
        try:
            outputs = [output for output in self.engine.issue(now) if not self._is_repeat(output)]
        except Exception:
            self._instruments.fail("engine")
            return
        self.alerts |= {output.event_id: output for output in outputs if isinstance(output, Alert)}
        revised = any(isinstance(output, Event) for output in outputs)
        due = revised or time.monotonic() - self._checkpointed_s >= _CHECKPOINT_S
        self._publisher.publish(outputs, arrived_s, also=self._take_checkpoint(now) if due else ())
        for event_id in self.alerts.keys() - {event.id for event in self.engine.events}:
            del self.alerts[event_id]

    def _take_checkpoint(self, now: float) -> list[Change]:
        latest = latest_times(self.engine.waveforms)
        if not len(latest):
            return []
        self._checkpointed_s, self.newest = time.monotonic(), float(np.quantile(latest, 0.9))
        return [*Checkpoint.of(latest, now).changes(), set_fact("mode", self._mode)]

    def _is_repeat(self, output: Output) -> bool:
        """The backfill is picked anew, but the last run has published those picks."""
        return isinstance(output, Pick) and output.time < self._picked_until
