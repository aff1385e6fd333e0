"""The daemon under test, as `tocsin run` starts it, but with full buffers and the scenario's clock.

load.py starts it. It writes a line of JSON when it is ready, and one once told how many records were sent.
"""

import asyncio
import gc
import json
import sys
import time
from bisect import bisect_right
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.speed.scenario import EARTHQUAKE, RATE_HZ, RECORDING, Scenario
from benchmarks.speed.timetable import Timetable
from tests.support.waiting import eventually
from tocsin.daemon.background import in_background
from tocsin.daemon.ingest.waveforms.miniseed import Decoder
from tocsin.daemon.logs import configure_logging
from tocsin.daemon.service.process import collect_garbage, prepare
from tocsin.daemon.service.service import Service, serving
from tocsin.daemon.settings import Settings, load_settings
from tocsin.processors.engine.engine import Engine
from tocsin.processors.engine.event import Event
from tocsin.processors.tsunami.alert import Alert
from tocsin.processors.waveform.trace import Packet

_WALL = time.time
_PROBE_S, _NOTED_STALL_S = 0.01, 0.03
_BLOCK_S = 125
_SLOW_HZ = 2.0


def fill_buffers(engine: Engine, settings: Settings, scenario: Scenario, now: float) -> None:
    """Hours of noise, and then the scenario's own. What is kept only at 1 Hz comes at 2 Hz, to save time."""
    random, buffers = np.random.default_rng(0), settings.buffers
    noise = random.normal(0, 200, round(_SLOW_HZ * buffers.long_period_s)).astype(np.int32)
    for channel in scenario.channels():
        # So that the channels do not all have their quality judged in the same second.
        end = EARTHQUAKE.time - RECORDING.before_s - random.uniform(20, 20 + _BLOCK_S)
        blocks = int((buffers.vertical_s if channel.is_vertical else buffers.horizontal_s) // _BLOCK_S) + 2
        start, slow_s = end - blocks * _BLOCK_S, buffers.long_period_s - blocks * _BLOCK_S
        packets = [Packet(channel.id, start - slow_s, _SLOW_HZ, noise[: round(_SLOW_HZ * slow_s)].copy())]
        packets += [
            Packet(channel.id, start + block * _BLOCK_S, RATE_HZ, noise[: round(RATE_HZ * _BLOCK_S)].copy())
            for block in range(blocks)
        ]
        for packet in packets:
            engine.waveforms.add(packet, now)
    index, records, decoder = scenario.index(), np.asarray(scenario.records()), Decoder()
    for _, _, end, row in index[index["end"] < now].tolist():
        engine.feed(decoder.decode(records[row].tobytes()), end)


class Witness:
    """Notes when the packet behind each revision was due at the daemon's socket, and where time went."""

    def __init__(self, service: Service, timetable: Timetable) -> None:
        self.revisions: list[dict] = []
        self.stalls: list[dict] = []
        self.jobs: list[dict] = []
        self._timetable = timetable
        self._taken_s: list[float] = []
        self._due: list[float] = []
        self._stages: set[str] = set()
        self._before_forecast: set[str] = set()
        self._driver, self._seen = service.watch.driver, set()
        pace, engine, publisher = service.watch.pace, service.watch.engine, service.dispatch.publisher
        self._take, pace.take = pace.take, self.take
        self._complete, engine.complete = engine.complete, self.complete
        self._publish, publisher.publish = publisher.publish, self.publish

    async def take(self, packets: list[Packet]) -> None:
        self._taken_s.append(time.monotonic())
        self._due.append(self._timetable.wall(packets[0].end))
        await self._take(packets)

    def complete(self, job, outcome) -> None:
        # A forecast follows from the result before it, which may be an inversion's.
        self._stages |= {job.stage, *(self._before_forecast if job.stage == "forecast" else ())}
        flight, landed_s = self._driver.flights[job], time.monotonic()
        spans = {"planning_s": flight.planned_s - flight.arrived_s, "job_s": landed_s - flight.planned_s}
        self.jobs.append({"stage": job.stage, "after_origin_s": flight.planned - EARTHQUAKE.time} | spans)
        self._complete(job, outcome)

    def publish(self, outputs, arrived_s, **options) -> None:
        for output in outputs:
            if isinstance(output, Alert | Event) and arrived_s is not None:
                topic = f"alerts/{output.event_id}" if isinstance(output, Alert) else f"events/{output.id}"
                due = self._due[bisect_right(self._taken_s, arrived_s) - 1]
                what = {"topic": topic, "revision": output.revision, "stages": sorted(self._stages)}
                self.revisions.append(what | {"due": due})
        if any(job.stage == "forecast" and job not in self._seen for job in self._driver.flights):
            self._before_forecast = set(self._stages)
        self._seen = set(self._driver.flights)
        self._stages.clear()
        self._publish(outputs, arrived_s, **options)

    async def probe(self) -> None:
        await asyncio.sleep(self._timetable.quiet_s)
        while True:
            before_s, cpu_before_s = time.monotonic(), time.process_time()
            await asyncio.sleep(_PROBE_S)
            if (stall_s := time.monotonic() - before_s - _PROBE_S) > _NOTED_STALL_S:
                cpu_s, after_origin_s = time.process_time() - cpu_before_s, time.time() - EARTHQUAKE.time
                self.stalls.append({"stall_s": stall_s, "cpu_s": cpu_s, "after_origin_s": after_origin_s})


async def serve(settings: Settings, scenario: Scenario, timetable: Timetable) -> None:
    time.time = lambda: timetable.data_time(_WALL())
    async with serving(settings) as service, in_background(collect_garbage(service)):
        engine, (feed,) = service.watch.engine, service.watch.feeds
        await eventually(
            lambda: feed.status.connections and all(pool.ready for pool in service.watch.jobs.pools)
        )
        fill_buffers(engine, settings, scenario, timetable.start)
        await asyncio.sleep(1)
        irregular, timetable = engine.waveforms.tally.total(), replace(timetable, began=_WALL() + 0.5)
        witness = Witness(service, timetable)
        probe = asyncio.create_task(witness.probe())
        print(json.dumps({"began": timetable.began, "port": service.http_address[1]}), flush=True)
        sent = int(await asyncio.to_thread(sys.stdin.read) or 0)
        with suppress(TimeoutError):
            await eventually(lambda: feed.status.records >= sent and not service.watch.driver.flights, 60)
        await service.dispatch.drained()
        probe.cancel()
        before_s = time.process_time()
        gc.collect()
        found = {
            "collection_s": time.process_time() - before_s,
            "taken": feed.status.records - (engine.waveforms.tally.total() - irregular),
            "revisions": witness.revisions,
            "stalls": witness.stalls,
            "jobs": witness.jobs,
        }
        print(json.dumps(found), flush=True)


def main(config: str, folder: str, stations: str, *times: str) -> None:
    configure_logging()
    prepare()
    asyncio.run(
        serve(
            load_settings(Path(config)), Scenario(Path(folder), int(stations)), Timetable(*map(float, times))
        )
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
