import asyncio
from contextlib import AsyncExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.waiting import eventually
from tocsin.daemon.background import in_background
from tocsin.daemon.service import jobs
from tocsin.daemon.service.instruments import Instruments
from tocsin.daemon.settings import settings_from
from tocsin.processors.engine.job import Job, Outcome
from tocsin.processors.engine.stages.source import SourceStage


class OneWorker:
    """A pool whose worker never returns from a job that has a task."""

    def __init__(self, lane, prepare):
        self.lane, self.busy, self.waiting = lane, asyncio.Lock(), 0

    @property
    def is_free(self):
        return not self.busy.locked()

    async def run(self):
        await asyncio.Event().wait()

    async def call(self, function, deadline_s):
        job = function.args[0]
        self.waiting += 1
        async with self.busy:
            self.waiting -= 1
            if job.task:
                job.task.began = self.lane.name, deadline_s
                await asyncio.Event().wait()
            return Outcome(result=job.stage)


async def test_a_description_that_hangs_holds_up_no_job_that_an_alert_rests_on(monkeypatch):
    monkeypatch.setattr(jobs, "Pool", OneWorker)
    runner, task = jobs.JobRunner(settings_from({}, Path()), Instruments()), SimpleNamespace(began=False)
    async with (
        in_background(runner.run()),
        in_background(runner.outcome(Job("a", SourceStage.name, None, task))),
    ):
        await eventually(lambda: task.began)
        for stage in "magnitudes", "forecast", "depth", "wphase", "slowness", "mantle":
            async with asyncio.timeout(30):
                assert await runner.outcome(Job("b", stage, None, None)) == Outcome(result=stage)


@pytest.mark.parametrize(
    ("running", "lane"), [([], "urgent"), (["forecast"], "heavy"), (["forecast", "wphase"], None)]
)
async def test_a_magnitude_takes_an_idle_heavy_worker_but_never_queues_for_one(monkeypatch, running, lane):
    monkeypatch.setattr(jobs, "Pool", OneWorker)
    runner, tasks = jobs.JobRunner(settings_from({}, Path()), Instruments()), []
    async with AsyncExitStack() as stack:
        for stage in *running, "magnitudes":
            tasks.append(SimpleNamespace(began=None))
            await stack.enter_async_context(in_background(runner.outcome(Job("a", stage, None, tasks[-1]))))
            await asyncio.sleep(0)
        assert tasks[-1].began == (lane and (lane, 90.0))
        assert bool(runner.pools[0].waiting) == (lane is None)
        assert not runner.pools[1].waiting
