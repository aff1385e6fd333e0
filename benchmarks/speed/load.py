"""The daemon, a SeedLink server and Mosquitto in processes of their own, in quiet and in an earthquake."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.speed.generator import Generator
from benchmarks.speed.report import Figure
from benchmarks.speed.scenario import EARTHQUAKE, STATIONS, Scenario
from benchmarks.speed.timetable import Timetable
from benchmarks.speed.usage import cpu_s, family, resident_gb
from tests.support.daemon import get
from tests.support.mosquitto import Mosquitto
from tocsin.daemon.background import in_background
from tocsin.daemon.ingest.seedlink import server

QUIET_S = 30.0
_FEW_STATIONS = STATIONS // 10
_SCRAPE_S = 15.0
_INVERSIONS = {"wphase", "mantle", "source"}


@dataclass
class Run:
    quiet_cores: float = 0.0
    quiet_gb: float = 0.0
    loop_cores: float = 0.0
    """Of the daemon's own process, in the earthquake."""
    peak_gb: float = 0.0
    sent: int = 0
    taken: int = 0
    stalls: tuple[dict, ...] = ()
    jobs: tuple[dict, ...] = ()
    collection_s: float = 0.0
    revisions: tuple[dict, ...] = ()


def program(name: str) -> str:
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or sys.exit(f"{name} is not installed")


def write_settings(folder: Path, scenario: Scenario, address: str, broker_url: str) -> Path:
    (folder / "tocsin.toml").write_text(
        f'mode = "live"\n[inventory]\nfiles = ["{scenario.inventory.resolve()}"]\n'
        f'[[seedlink]]\naddress = "{address}"\nstreams = ["XX.*.*.BH?"]\nstale_s = 600\n'
        f'[mqtt]\nurl = "{broker_url}"\n[http]\nlisten = "127.0.0.1:0"\n'
    )
    return folder / "tocsin.toml"


async def _watch(pid: int, port: int, run: Run, folder: Path) -> None:
    """Scrape the metrics as Prometheus would, and follow the memory."""
    while True:
        for _ in range(round(_SCRAPE_S)):
            await asyncio.sleep(1)
            run.peak_gb = max(run.peak_gb, resident_gb(family(pid)))
        (folder / "metrics.txt").write_text((await asyncio.to_thread(get, port, "/metrics"))[1])


async def _play(generator: Generator, timetable: Timetable, pid: int, run: Run) -> None:
    before_s = sum(map(cpu_s, family(pid)))
    await generator.play(timetable, timetable.start, EARTHQUAKE.time)
    run.quiet_cores = (sum(map(cpu_s, family(pid))) - before_s) / timetable.quiet_s
    run.quiet_gb, before_s = resident_gb(family(pid)), cpu_s(pid)
    if timetable.after_origin_s:
        await generator.play(timetable, EARTHQUAKE.time, timetable.end)
        run.loop_cores = (cpu_s(pid) - before_s) / timetable.after_origin_s


async def _drive(scenario: Scenario, timetable: Timetable, folder: Path, broker_url: str) -> Run:
    generator, run = Generator(scenario), Run()
    async with server.serving(generator) as seedlink:
        config = write_settings(folder, scenario, seedlink.address, broker_url)
        times = timetable.quiet_s, timetable.speed, timetable.after_origin_s
        command = [sys.executable, "-m", f"{__package__}.subject", config, scenario.folder, scenario.stations]
        with (folder / "daemon.log").open("w") as log:
            daemon = await asyncio.create_subprocess_exec(
                *map(str, [*command, *times]), stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log
            )
        try:
            ready = json.loads(
                await daemon.stdout.readline() or sys.exit(f"the daemon failed: see {log.name}")
            )
            async with in_background(_watch(daemon.pid, ready["port"], run, folder)):
                await _play(generator, replace(timetable, began=ready["began"]), daemon.pid, run)
            daemon.stdin.write(b"%d" % generator.sent)
        finally:
            daemon.stdin.close()
            output = await daemon.stdout.read()
            await daemon.wait()
    return replace(run, sent=generator.sent, **json.loads(output))


def run_daemon(scenario: Scenario, timetable: Timetable) -> Run:
    """Its log, its last metrics and what the subscriber heard stay in the scenario's folder."""
    scenario.prepare()
    folder = scenario.folder.resolve() / f"run-{scenario.stations}"
    shutil.rmtree(folder, ignore_errors=True)
    with Mosquitto(program, folder / "broker") as broker, (folder / "heard.txt").open("w") as heard:
        command = [program("mosquitto_sub"), "-h", "127.0.0.1", "-p", str(broker.port), "-q", "1"]
        command += ["-F", "%U %t %p", "-t", "tocsin/v1/alerts/+", "-t", "tocsin/v1/events/+"]
        with subprocess.Popen(command, stdout=heard) as subscriber:
            try:
                run = asyncio.run(_drive(scenario, timetable, folder, broker.url))
            finally:
                subscriber.terminate()
    received = {}
    for line in (folder / "heard.txt").read_text().splitlines():
        when, topic, payload = line.split(" ", 2)
        received[topic.removeprefix("tocsin/v1/"), json.loads(payload)["revision"]] = float(when)
    for one in run.revisions:
        one["latency_s"] = received.get((one["topic"], one["revision"]), np.nan) - one["due"]
    (folder / "run.json").write_text(json.dumps(asdict(run), indent=1))
    return run


def _latencies(run: Run) -> Iterator[Figure]:
    alerts = [one for one in run.revisions if one["topic"].startswith("alerts")]
    # An event's revision may give way to its next on the way out, but an alert's never.
    events = [one for one in run.revisions if one not in alerts and np.isfinite(one["latency_s"])]
    quick = _without_inversions(events)
    for name, chosen, goal in (
        ("alerts", alerts, 1.0),
        ("of them decided without an inversion", _without_inversions(alerts), 1.0),
        ("event revisions without an inversion", quick, None),
        ("event revisions from an inversion", [one for one in events if one not in quick], None),
    ):
        seconds = [one["latency_s"] for one in chosen] or [np.nan]
        yield Figure(f"To the subscriber, {len(chosen)} {name}: median", np.median(seconds), "s")
        yield Figure("  99th percentile", np.quantile(seconds, 0.99, method="higher"), "s", under=goal)


def _without_inversions(revisions: list[dict]) -> list[dict]:
    return [one for one in revisions if _INVERSIONS.isdisjoint(one["stages"])]


def measure(folder: Path, speed: float, after_origin_s: float) -> Iterator[Figure]:
    few = run_daemon(Scenario(folder, _FEW_STATIONS), Timetable(QUIET_S, 1.0, 0.0))
    yield Figure(f"{_FEW_STATIONS} stations in real time, with workers: CPU", few.quiet_cores, "cores")
    yield Figure("  memory with full buffers", few.quiet_gb, "GB")
    print(f"  The next part takes {(QUIET_S + after_origin_s / speed) / 60 + 1:.0f} min.", flush=True)
    run = run_daemon(Scenario(folder), Timetable(QUIET_S, speed, after_origin_s))
    yield Figure(f"{STATIONS} stations in real time, with workers: CPU", run.quiet_cores, "cores", under=0.5)
    yield Figure("  memory with full buffers", run.quiet_gb, "GB", under=2.5)
    yield Figure("Ten times the stations: CPU", run.quiet_cores / few.quiet_cores, "times", under=10)
    yield Figure("  memory", run.quiet_gb / few.quiet_gb, "times", under=10)
    if after_origin_s:
        pace = "in real time" if speed == 1 else f"at {speed:g} times real time"
        name = f"{after_origin_s / 60:g} min of an Mw {EARTHQUAKE.tensor.mw:.1f}, {pace}"
        stall_s = max((one["stall_s"] for one in run.stalls), default=0.0)
        yield Figure(f"{name}: longest stall", 1000 * stall_s, "ms", under=250)
        yield Figure("  CPU of the event loop's process, a second of data", run.loop_cores, "s")
        yield Figure("  greatest memory, with workers", run.peak_gb, "GB", under=2.5)
        yield from _latencies(run)
    yield Figure("A full garbage collection, put off while there is an alert", 1000 * run.collection_s, "ms")
    yield Figure(f"Records dropped, of {run.sent:,}", run.sent - run.taken, under=1)
