"""Workers that share one queue, and are replaced when they die or hang."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import structlog

from tocsin.daemon.workers.worker import CallError, Result, Worker, WorkerLostError

log = structlog.get_logger()

_PREPARE_DEADLINE_S = 300.0
_RESTART_PAUSE_S = 0.5
_IDLE_CHECK_S = 2.0


@dataclass(frozen=True)
class Lane:
    name: str
    workers: int
    deadline_s: float
    """Counted from when a worker takes the call, not from when it was queued."""
    niceness: int = 0


class _Call(NamedTuple):
    function: Callable[[], Any]
    answer: asyncio.Future[Any]
    deadline_s: float


class Pool:
    """The queue holds one entry for each caller that waits, so the callers bound it."""

    def __init__(self, lane: Lane, prepare: Callable[[], None]) -> None:
        """Each new worker calls `prepare` before it takes work, to load what its calls share."""
        self.lane = lane
        self._prepare = prepare
        self._calls: asyncio.Queue[_Call] = asyncio.Queue()
        self._unanswered = 0
        self.ready = 0
        self.replaced = 0

    @property
    def is_free(self) -> bool:
        """Whether a call would begin at once."""
        return self._unanswered < self.ready

    async def call(self, function: Callable[[], Result], deadline_s: float | None = None) -> Result:
        """Raises CallError or WorkerLostError. The deadline is the lane's, unless one is given."""
        answer: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
        self._calls.put_nowait(_Call(function, answer, deadline_s or self.lane.deadline_s))
        self._unanswered += 1
        try:
            return await answer
        finally:
            self._unanswered -= 1

    async def run(self) -> None:
        await asyncio.gather(*(self._keep_one_worker() for _ in range(self.lane.workers)))

    async def _keep_one_worker(self) -> None:
        while True:
            try:
                with Worker(self.lane.niceness) as worker:
                    await self._start(worker)
                    await self._serve(worker)
            except (WorkerLostError, OSError) as error:
                self.replaced += 1
                log.error("a worker is replaced", lane=self.lane.name, cause=str(error))
            await asyncio.sleep(_RESTART_PAUSE_S)

    async def _start(self, worker: Worker) -> None:
        try:
            await worker.call(self._prepare, _PREPARE_DEADLINE_S)
        except CallError as error:
            # It takes calls all the same: they fail with this cause, and do not wait for ever.
            log.error("a worker could not prepare", lane=self.lane.name, cause=str(error))

    async def _serve(self, worker: Worker) -> None:
        self.ready += 1
        try:
            while worker.alive:
                try:
                    async with asyncio.timeout(_IDLE_CHECK_S):
                        call = await self._calls.get()
                except TimeoutError:
                    continue
                await self._answer(worker, call)
            raise WorkerLostError("its process died")
        finally:
            self.ready -= 1

    async def _answer(self, worker: Worker, call: _Call) -> None:
        if not worker.alive:
            self._calls.put_nowait(call)
            return
        function, answer, deadline_s = call
        try:
            result = await worker.call(function, deadline_s)
        except (CallError, WorkerLostError) as error:
            if not answer.done():
                answer.set_exception(error)
            if isinstance(error, WorkerLostError):
                raise
        else:
            if not answer.done():
                answer.set_result(result)
