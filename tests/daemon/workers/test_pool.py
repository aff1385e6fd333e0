import asyncio
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import asynccontextmanager
from functools import partial

import pytest

from tests.support.waiting import eventually, is_running, wait_until
from tocsin.daemon.background import in_background
from tocsin.daemon.workers.pool import Lane, Pool
from tocsin.daemon.workers.worker import CallError, DeadlineError, WorkerLostError

# Backtracks for ever without letting go of the interpreter, as a hang in compiled code would.
HANG = partial(re.match, "(a+)+$", "a" * 100 + "b")


@asynccontextmanager
async def running(deadline_s=60.0):
    pool = Pool(Lane("tested", 1, deadline_s), os.getpid)
    async with in_background(pool.run()):
        yield pool


async def test_a_call_that_raises_or_prints_leaves_its_worker_in_place():
    async with running() as pool:
        worker = await pool.call(os.getpid)
        with pytest.raises(CallError, match="ZeroDivisionError"):
            await pool.call(partial(divmod, 1, 0))
        await pool.call(partial(print, "stray", flush=True))
        assert await pool.call(os.getpid) == worker != os.getpid()
    await eventually(lambda: not is_running(worker))


@pytest.mark.parametrize(("call", "error"), [(HANG, DeadlineError), (partial(os._exit, 3), WorkerLostError)])
async def test_a_worker_that_hangs_or_dies_is_replaced_and_the_queue_goes_on(call, error):
    async with running(deadline_s=3.0) as pool:
        first = await pool.call(os.getpid)
        lost, second = await asyncio.gather(pool.call(call), pool.call(os.getpid), return_exceptions=True)
        assert isinstance(lost, error)
        assert second != first
        assert is_running(second)
        assert pool.replaced == 1
        await eventually(lambda: not is_running(first))


async def test_a_pool_is_free_between_calls_and_a_call_may_bring_its_own_deadline():
    async with running(deadline_s=600.0) as pool:
        assert not pool.is_free
        await eventually(lambda: pool.is_free)
        hanging = asyncio.create_task(pool.call(HANG, deadline_s=0.5))
        await asyncio.sleep(0)
        assert not pool.is_free
        with pytest.raises(DeadlineError, match=r"in 0\.5 s"):
            await hanging
        await eventually(lambda: pool.replaced and pool.is_free)


async def test_a_worker_that_dies_idle_is_replaced_before_it_is_needed():
    async with running() as pool:
        os.kill(await pool.call(os.getpid), signal.SIGKILL)
        await eventually(lambda: pool.replaced and pool.ready)


async def test_a_call_that_cannot_be_pickled_fails_alone():
    async with running() as pool:
        with pytest.raises(WorkerLostError, match="could not be passed"):
            await pool.call(lambda: time.sleep(0))
        assert await pool.call(partial(pow, 2, 10)) == 1024


PARENT = """
import asyncio, functools, os, re
from tocsin.daemon.workers.worker import Worker

async def main():
    worker = Worker()
    pid = await worker.call(os.getpid, 60)
    hang = asyncio.create_task(worker.call(functools.partial(re.match, "(a+)+$", "a" * 100 + "b"), 60))
    await asyncio.sleep(0.3)
    print(pid, flush=True)
    await hang

asyncio.run(main())
"""


def test_a_busy_worker_dies_with_a_parent_that_is_killed():
    with subprocess.Popen([sys.executable, "-c", PARENT], stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        assert is_running(worker)
        parent.kill()
    wait_until(lambda: not is_running(worker), patience_s=30)
