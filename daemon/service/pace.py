"""The two ways of keeping time: by the wall clock, or by the data of an exercise."""

import asyncio
import time

import structlog

from tocsin.daemon.service.driver import CLOCK_SLACK_S, Driver
from tocsin.daemon.service.housekeeping import Housekeeping
from tocsin.processors.engine.clock import DataClock
from tocsin.processors.errors import InputError
from tocsin.processors.times import format_time
from tocsin.processors.waveform.trace import Packet

log = structlog.get_logger()

# The longest that a deciding packet waits to be acted on.
_TICK_S = 0.05
_MOMENT_S = 0.001
# A packet with an onset in it takes a millisecond or two, and as P crosses a dense network every one has.
_PACKETS_PER_TURN = 16
# In an exercise, in seconds of data: the length of a step, and how far the data may run ahead of a job.
# They keep a hundredfold speed from costing more delay than a slow machine would in real time.
_STEP_S = 3.0
_URGENT_LEAD_S = 10.0
_HEAVY_LEAD_S = 90.0
_PACKETS_PER_READING = 8
# Longer than the wait between records at real speed, and than a stalled feed takes to be dialled again.
_SILENCE_S = 20.0


class LivePace:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver

    async def take(self, packets: list[Packet]) -> None:
        for first in range(0, len(packets), _PACKETS_PER_TURN):
            self._driver.feed(packets[first : first + _PACKETS_PER_TURN], time.time())
            await asyncio.sleep(0)

    async def run(self) -> None:
        while True:
            now = time.time()
            # The engine's time cannot follow, and to it every new earthquake would seem too old for an alert.
            if (back_s := (self._driver.now or now) - now) > CLOCK_SLACK_S:
                raise InputError(f"the wall clock was set back by {back_s:.0f} s; start again")
            began_s = time.monotonic()
            self._driver.step(now)
            await self._driver.until_a_job_lands(self._pause_s(time.monotonic() - began_s))

    def _pause_s(self, step_s: float) -> float:
        """Association that lags may do so for long, and shares the time with the packets. Cutting the
        records for an inversion is soon over, so it leaves them only a moment."""
        if self._driver.catching_up or not self._driver.engine.unfinished:
            return _TICK_S
        return min(step_s, _TICK_S) if self._driver.engine.behind else _MOMENT_S

    async def finish(self) -> None:
        while True:
            self._driver.step(time.time(), final=True)
            if not self._driver.flights:
                return
            await asyncio.sleep(_TICK_S)


class ExercisePace:
    """Data may come at any speed. What cannot be kept up with is left unread, so that its server waits."""

    def __init__(self, driver: Driver, housekeeping: Housekeeping) -> None:
        self._driver, self._housekeeping = driver, housekeeping
        self._clock = DataClock()
        self._stepped = -float("inf")
        self._active_s = time.monotonic()
        self._ended = False

    async def take(self, packets: list[Packet]) -> None:
        for first in range(0, len(packets), _PACKETS_PER_READING):
            self._active_s, self._ended = time.monotonic(), False
            for packet in packets[first : first + _PACKETS_PER_READING]:
                self._clock.take(packet)
            if (now := self._release()) is not None and now - self._stepped >= _STEP_S:
                self._step(now)
                await asyncio.sleep(0)
                while self._driver.engine.behind and not self._driver.catching_up:
                    self._step(now)
                    await asyncio.sleep(0)
                while self._is_overdue(now):
                    await asyncio.sleep(0.01)
                    self._active_s = time.monotonic()
        await asyncio.sleep(0)

    async def run(self) -> None:
        while True:
            if (now := self._release()) is not None:
                if not self._ended and time.monotonic() - self._active_s > _SILENCE_S:
                    await self.finish()
                else:
                    self._step(now)
            await self._driver.until_a_job_lands(_TICK_S)

    async def finish(self) -> None:
        """Gives up if more data come."""
        self._ended = True
        await self._housekeeping.save_waveforms(final=True)
        while self._ended and (now := self._release()) is not None:
            self._step(now)
            if not self._driver.flights and not self._driver.catching_up:
                log.info("the data have stopped, and every stage is finished", at=format_time(now))
                return
            await asyncio.sleep(0.05)

    def _release(self) -> float | None:
        packets = self._clock.release()
        if (now := self._clock.now) is not None:
            self._driver.feed(packets, now)
        return now

    def _step(self, now: float) -> None:
        self._stepped = now
        self._driver.step(now, final=self._ended)

    def _is_overdue(self, now: float) -> bool:
        return self._housekeeping.is_behind() or any(
            now - flight.planned > (_URGENT_LEAD_S if job.urgent else _HEAVY_LEAD_S)
            for job, flight in self._driver.flights.items()
            if not job.background
        )
