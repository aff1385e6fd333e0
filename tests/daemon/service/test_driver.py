import asyncio
import time
from itertools import count
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from tocsin.daemon.service import driver as module
from tocsin.daemon.service import pace
from tocsin.daemon.service.checkpoint import Checkpoint
from tocsin.daemon.service.instruments import Instruments
from tocsin.daemon.service.pace import LivePace
from tocsin.daemon.service.recovery import Recovery
from tocsin.processors.engine.job import Job, Outcome
from tocsin.processors.errors import InputError


@pytest.fixture
def bench(monkeypatch):
    clock = SimpleNamespace(now_s=0.0)
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now_s, time=time.time))
    engine, publisher = Mock(events=(), unfinished=False), Mock()
    engine.issue.return_value = engine.waveforms.latest_times.return_value = []

    async def work(job):
        return Outcome()

    driver = module.Driver(engine, work, publisher, Instruments(), Recovery(), "live")

    async def round_at(second, *stages, unfinished=False):
        """A packet comes at that second, and the step half a second later. Gives the moment behind it."""
        clock.now_s = second
        driver.feed([Mock()], second)
        clock.now_s += 0.5
        engine.advance.return_value = [Job("one", stage, Mock(), Mock()) for stage in stages]
        engine.unfinished = unfinished
        driver.step(second)
        while driver.flights:  # noqa: ASYNC110
            await asyncio.sleep(0)
        return publisher.publish.call_args.args[1]

    return round_at


async def test_what_follows_from_a_chain_of_jobs_is_as_old_as_the_packet_behind_the_first(bench):
    assert [await bench(1, "magnitudes"), await bench(2, "forecast"), await bench(3), await bench(4)] == [
        1,
        1,
        1,
        4,
    ]


async def test_a_stage_that_is_always_busy_does_not_make_its_results_ever_older(bench):
    behind = [await bench(second, "magnitudes") for second in (1, 2, 3, 4)]
    assert behind == [1, 1, 1.5, 2.5]


async def test_work_that_takes_several_steps_is_as_old_as_the_packet_behind_the_first(bench):
    gathering = [await bench(1, unfinished=True), await bench(2, unfinished=True)]
    assert [*gathering, await bench(3, "wphase"), await bench(4), await bench(5)] == [1, 1, 1, 1, 5]


@pytest.mark.parametrize(
    ("unfinished", "behind", "catching_up", "pause_s"),
    [
        (False, False, False, 0.05),
        (True, False, False, 0.001),
        (True, True, False, 0.02),
        (True, True, True, 0.05),
    ],
)
async def test_work_that_is_left_over_cuts_the_pause_short(
    monkeypatch, unfinished, behind, catching_up, pause_s
):
    monkeypatch.setattr(pace, "time", SimpleNamespace(monotonic=count(0, 0.02).__next__, time=time.time))
    driver = Mock(now=None, catching_up=catching_up, engine=Mock(unfinished=unfinished, behind=behind))
    driver.until_a_job_lands.side_effect = InterruptedError
    with pytest.raises(InterruptedError):
        await LivePace(driver).run()
    driver.until_a_job_lands.assert_called_once_with(pause_s)


async def test_a_large_batch_leaves_the_event_loop_its_turns():
    driver, turns = Mock(), count()
    taking = asyncio.create_task(LivePace(driver).take(list(range(100))))
    while not taking.done():
        next(turns)
        await asyncio.sleep(0)
    assert [one for call in driver.feed.call_args_list for one in call.args[0]] == list(range(100))
    assert next(turns) >= 100 / 16


def stopped_at(checkpoint_now):
    engine = Mock(events=())
    engine.advance.return_value = engine.issue.return_value = engine.waveforms.latest_times.return_value = []
    recovery = Recovery(checkpoint=Checkpoint(checkpoint_now, 0.0, 1))
    return module.Driver(engine, Mock(), Mock(), Instruments(), recovery, "live")


@pytest.mark.parametrize(("ahead_s", "kept_s"), [(30, 30), (86_400, 0)])
def test_a_restart_keeps_the_last_run_s_time_unless_its_clock_was_far_ahead(ahead_s, kept_s):
    now = time.time()
    driver = stopped_at(now + ahead_s)
    driver.step(now)
    assert driver.now == now + kept_s


async def test_a_wall_clock_that_is_set_far_back_stops_the_daemon():
    driver = stopped_at(0.0)
    driver.step(time.time() + 86_400)
    with pytest.raises(InputError, match=r"set back by 86\d00 s"):
        await LivePace(driver).run()
