"""The one shape that all work on an event has: plan a task, run it anywhere, take in its result."""

from dataclasses import dataclass
from typing import Protocol, TypeVar, runtime_checkable

from tocsin.processors.earth.modes import ModeCatalogue
from tocsin.processors.earth.traveltimes import TravelTimes
from tocsin.processors.engine.event import Event
from tocsin.processors.waveform.store import WaveformStore

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)


@dataclass(frozen=True)
class Earth:
    """The large tables. Each process holds them once, so that no task has to carry them."""

    modes: ModeCatalogue
    travel_times: TravelTimes


class Task(Protocol[Result_co]):
    """A frozen value that holds all its inputs, and can be pickled."""

    def run(self, earth: Earth) -> Result_co:
        """A pure function of the inputs. It raises TooFewDataError if they do not suffice."""


class Stage(Protocol[Result]):
    """One kind of work on one event. After a restart a new stage meets an event that is already old."""

    @property
    def name(self) -> str: ...

    def plan(self, event: Event, waveforms: WaveformStore, now: float, final: bool) -> Task[Result] | None:
        """The task that is due, if any.

        This runs every few seconds on the thread that takes packets, so it must be quick to say no. It is
        not called while the stage's last task runs. A task that fails, or whose origin is outdated when it
        ends, is never absorbed. `final` says that no more data will come; the engine then calls this until
        it gives None.
        """

    def absorb(self, event: Event, result: Result) -> Event:
        """The event with the result in it. The engine issues a revision if that changes what it says."""


@runtime_checkable
class Gatherer(Protocol):
    """A stage that may take several calls of `plan` to cut the records for one task."""

    @property
    def is_gathering(self) -> bool:
        """Whether the last call left some to cut."""
