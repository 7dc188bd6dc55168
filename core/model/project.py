"""Everything that a dispatcher works on, as one immutable value.

A project holds several days, and a day several plans. One plan of one day is in view: its parts are fields of the
`Project` itself, so the measures and the search need know of no other. `core.model.days` changes which one that is.
"""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple
from uuid import uuid4

from core.arrays import Ints
from core.model.network import Itinerary, Network, Platform, Transfer, metres
from core.model.ridership import Ridership
from core.model.settings import Period, Settings
from core.model.timetable import Timetable

_LEAST_WALK = 120
_STAIRS = 60
_WALKING_SPEED = 1.2  # metres a second


@dataclass(frozen=True, slots=True)
class Demand:
    """Passengers who make one transfer from the feeders that arrive in [start, end)."""

    source: Platform
    target: Platform
    start: int
    end: int
    passengers: float


class Tie(StrEnum):
    """What a `Link` promises."""

    SEATED = "seated"  # one vehicle, and riders stay aboard
    REBOARD = "reboard"  # one vehicle, which riders must leave
    GUARANTEED = "guaranteed"  # the second train waits for the first one's riders


class Link(NamedTuple):
    """A tie between two trains, by their ids."""

    tie: Tie
    before: str
    after: str
    station: str = ""  # of a guaranteed connection: where the feeder arrives


class EditedItinerary(NamedTuple):
    """A line whose stations or standard times are not the same in a plan, in its baseline and in the network."""

    line: str
    original: Itinerary  # as the plans that have not edited it have it
    baseline: Itinerary
    own: Itinerary


def new_plan_id() -> str:
    """One that no other plan has."""
    return uuid4().hex


@dataclass(frozen=True, slots=True)
class Plan:
    """A named timetable over its day's baseline. Its `id` outlives its name, for as long as the project is open."""

    name: str
    timetable: Timetable
    switched_off: Timetable = field(default_factory=Timetable)
    links: tuple[Link, ...] = ()
    itineraries: tuple[EditedItinerary, ...] = ()
    published: bool = False  # it is the one that its day gives to an export of all days
    id: str = field(default_factory=new_plan_id, compare=False)


@dataclass(frozen=True, kw_only=True)
class Day:
    """A day type, whole. Its fields mean what those of `Project` and `Settings` do."""

    name: str
    baseline: Timetable
    plans: tuple[Plan, ...]
    plan_place: int = 0
    date: str = ""
    dates: tuple[str, ...] = ()
    period: tuple[int, int] | None = None
    trend: str = "none"
    periods: tuple[Period, ...] = ()
    demand: tuple[Demand, ...] = ()
    trips: Ridership | None = None
    baseline_links: tuple[Link, ...] = ()

    @property
    def published_place(self) -> int:
        """That of the plan to publish. Until one is chosen, it is the plan in view."""
        return next((place for place, plan in enumerate(self.plans) if plan.published), self.plan_place)

    @property
    def timetable(self) -> Timetable:
        """That of the plan in view."""
        return self.plans[self.plan_place].timetable


@dataclass(frozen=True, slots=True)
class SourceFeed:
    """The GTFS feed that a project came from, so that it can be given back whole."""

    name: str
    data: bytes = field(repr=False)  # a zip
    part: str | None = None  # which of the zip's feeds
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class Project:
    """A network with its timetables.

    Attributes:
        name: What the project is called.
        date: The service day in view, as YYYY-MM-DD, or empty.
        settings: The periods, the way syncs are counted, and the rules.
        day: The name of the day type in view; empty where the source named none.
        plan: The name of the plan in view; empty until it is given one.
    """

    name: str = ""
    network: Network = field(default_factory=Network)
    settings: Settings = field(default_factory=Settings)
    source: SourceFeed | None = None
    read_from: tuple[str, ...] = field(default=(), compare=False)  # paths, so that no export replaces them; not saved
    pairing: tuple[tuple[str, str], ...] = ()  # what tables of trips call a station, and its id

    day: str = ""
    date: str = ""
    dates: tuple[str, ...] = ()  # all on which this day type runs
    baseline: Timetable = field(default_factory=Timetable)  # has deleted trains, and lacks added ones
    demand: tuple[Demand, ...] = ()
    trips: Ridership | None = None
    baseline_links: tuple[Link, ...] = ()

    plan: str = ""
    plan_id: str = field(default_factory=new_plan_id, compare=False)
    published: bool = False
    links: tuple[Link, ...] = ()
    itineraries: tuple[EditedItinerary, ...] = ()
    timetable: Timetable = field(default_factory=Timetable)
    switched_off: Timetable = field(default_factory=Timetable)  # trains that this plan keeps, and does not run

    other_days: tuple[Day, ...] = ()
    day_place: int = 0  # where the day in view stands among them
    other_plans: tuple[Plan, ...] = ()
    plan_place: int = 0

    def with_times(self, times: Ints) -> "Project":
        """The same trains at other times, given per event."""
        return replace(self, timetable=self.timetable.with_times(times))

    def as_baseline(self) -> "Project":
        """The project with its baseline as the timetable."""
        return replace(self, timetable=self.baseline, links=self.baseline_links)

    def walk(self, transfer: Transfer) -> int:
        """The transfer's own walking time, or else the setting, or else an estimate."""
        if transfer.walk is not None:
            return transfer.walk
        if self.settings.walk is not None:
            return self.settings.walk
        station = self.network.station
        distance = metres(station(transfer.source.station), station(transfer.target.station)) or 0
        return max(_LEAST_WALK, 10 * round((_STAIRS + min(distance, 3000) / _WALKING_SPEED) / 10))
