"""The engine's jobs in worker processes. Urgent ones have workers of their own."""

import asyncio
import os
import time
from functools import partial

import structlog

from tocsin.daemon.assembly import load_earth
from tocsin.daemon.service.instruments import Instruments
from tocsin.daemon.settings import Settings
from tocsin.daemon.workers.pool import Lane, Pool
from tocsin.daemon.workers.worker import CallError, DeadlineError, WorkerLostError
from tocsin.processors.engine.job import Job, Outcome
from tocsin.processors.engine.rehearsal import rehearse
from tocsin.processors.engine.stage import Earth
from tocsin.processors.tensor.wphase.tables import fill_tables

log = structlog.get_logger()

# Deadlines are there to end a hang, and are far beyond what a slow machine takes.
_URGENT = Lane("urgent", workers=1, deadline_s=90.0)
# One core is left to the packets. More than two workers would stand idle, at a few hundred MB each.
_HEAVY = Lane("heavy", workers=2 if (os.cpu_count() or 1) > 2 else 1, deadline_s=600.0, niceness=5)
# Work that changes no alert. Most days have none, so its worker starts with the first job.
_BACKGROUND = Lane("background", workers=1, deadline_s=600.0, niceness=10)

_earth: Earth | None = None


def _worker_earth(settings: Settings) -> Earth:
    global _earth
    _earth = _earth or load_earth(settings)
    return _earth


def _prepare(settings: Settings, lane: Lane) -> None:
    earth = _worker_earth(settings)
    rehearse()
    if lane == _HEAVY and settings.mode == "live":  # the data of an exercise wait for its jobs
        fill_tables(earth.modes)


def _run(job: Job, settings: Settings) -> Outcome:
    return job.run(_worker_earth(settings))


class JobRunner:
    def __init__(self, settings: Settings, instruments: Instruments) -> None:
        self._settings, self._instruments = settings, instruments
        self._urgent, self._heavy, self._background = (
            Pool(lane, partial(_prepare, settings, lane)) for lane in (_URGENT, _HEAVY, _BACKGROUND)
        )
        self.pools = (self._urgent, self._heavy)
        """Those that always run, and without which an alert would be late."""
        self._background_wanted = asyncio.Event()

    async def run(self) -> None:
        await asyncio.gather(*(pool.run() for pool in self.pools), self._run_background())

    async def outcome(self, job: Job) -> Outcome:
        began = time.monotonic()
        try:
            outcome = await self._call(job)
        except (CallError, WorkerLostError) as error:
            outcome = Outcome(error=str(error))
        self._instruments.job_ended(job.stage, outcome, time.monotonic() - began)
        if outcome.error:
            log.error("a stage failed", id=job.event_id, stage=job.stage, cause=outcome.error)
        elif outcome.lacking:
            log.debug("a stage lacks data", id=job.event_id, stage=job.stage, cause=outcome.lacking)
        return outcome

    async def _run_background(self) -> None:
        await self._background_wanted.wait()
        await self._background.run()

    async def _call(self, job: Job) -> Outcome:
        pool = self._urgent if job.urgent else self._background if job.background else self._heavy
        if job.background:
            self._background_wanted.set()
        call = partial(_run, job, self._settings)
        # A magnitude should not wait for a forecast while another worker has nothing to do.
        spills = job.urgent and not pool.is_free and self._heavy.is_free
        try:
            return await (self._heavy if spills else pool).call(call, pool.lane.deadline_s)
        except DeadlineError:
            raise
        except WorkerLostError:  # as likely the fault of the machine as of the job
            return await pool.call(call)
