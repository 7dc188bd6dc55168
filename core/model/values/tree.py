"""This holds a project, its days and their plans, as a plain tree of immutable values.

Nothing here says what the user is looking at. That is the job of `core.model.values.cursor`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple
from uuid import uuid4

from core.model.values.alteration import Alteration, Waiver
from core.model.values.network import Itinerary, Network, Platform
from core.model.values.ridership import Ridership
from core.model.values.settings import Planning, Settings
from core.model.values.timetable import NO_TRAINS, Timetable


@dataclass(frozen=True, slots=True)
class Demand:
    """This counts the passengers who make one transfer from feeders arriving in [start, end)."""

    source: Platform
    target: Platform
    start: int
    end: int
    passengers: float


class Tie(StrEnum):
    """This tells what a `Link` between two trains promises."""

    SEATED = "seated"  # one vehicle, and riders stay aboard
    REBOARD = "reboard"  # one vehicle, which riders must leave
    GUARANTEED = "guaranteed"  # the second train waits for the first one's riders


class Link(NamedTuple):
    """This ties two trains together, by their ids."""

    tie: Tie
    before: str
    after: str
    station: str = ""  # of a guaranteed connection: where the feeder arrives


class EditedItinerary(NamedTuple):
    """This holds a line's itinerary where a plan, its baseline and the network differ on it."""

    line: str
    original: Itinerary  # as the plans that have not edited it have it
    baseline: Itinerary
    own: Itinerary

    @property
    def is_edited(self) -> bool:
        """Tell whether the three itineraries still differ."""
        return not self.original == self.baseline == self.own


class Borrowed(NamedTuple):
    """This is an edit that a plan took over from another day.

    It is the plan's own once it has been edited further.
    """

    day: str  # that it came from
    line: str
    train: str  # empty for an edit of the line's itinerary
    digest: str  # of the train or the itinerary as it was taken over


def new_plan_id() -> str:
    """Return an id that no other plan has."""
    return uuid4().hex


@dataclass(frozen=True, slots=True)
class Reworking:
    """This records what a plan's alterations did, so that it can be undone or done afresh."""

    replaced: Timetable = field(default_factory=lambda: NO_TRAINS)  # the trains as they were before
    made: Timetable = field(default_factory=lambda: NO_TRAINS)  # as the alterations left them
    replaced_links: tuple[Link, ...] = ()
    made_links: tuple[Link, ...] = ()


@dataclass(frozen=True, slots=True)
class Plan:
    """This is a named timetable over its day's baseline.

    Its `id` outlives its name, for as long as the project is open.
    """

    name: str = ""
    timetable: Timetable = field(default_factory=lambda: NO_TRAINS)
    # Trains that it keeps, and does not run.
    switched_off: Timetable = field(default_factory=lambda: NO_TRAINS)
    links: tuple[Link, ...] = ()
    itineraries: tuple[EditedItinerary, ...] = ()
    published: bool = False  # it is the one that its day gives to an export of all days
    borrowed: tuple[Borrowed, ...] = ()
    alterations: tuple[Alteration, ...] = ()  # with lines and stations by their ids
    reworking: Reworking = field(default_factory=Reworking)
    waivers: tuple[Waiver, ...] = ()
    id: str = field(default_factory=new_plan_id, compare=False)


@dataclass(frozen=True, kw_only=True)
class Day:
    """This holds some dates that run one timetable, with that baseline, its riders and its
    plans.
    """

    name: str = ""
    date: str = ""  # the one that stands for all, as YYYY-MM-DD
    dates: tuple[str, ...] = ()  # empty where the source has no calendar
    # Of a day of its own, the name of the day that its dates were taken from.
    day_type: str | None = None
    # Has deleted trains, and lacks added ones.
    baseline: Timetable = field(default_factory=lambda: NO_TRAINS)
    baseline_links: tuple[Link, ...] = ()
    planning: Planning = field(default_factory=Planning)
    demand: tuple[Demand, ...] = ()
    trips: Ridership | None = None
    plans: tuple[Plan, ...] = field(default_factory=lambda: (Plan(),))

    def with_plan(self, plan: Plan) -> "Day":
        """Return the day with `plan` in place of the one that has its id."""
        plans = tuple(plan if own.id == plan.id else own for own in self.plans)
        return replace(self, plans=plans)


@dataclass(frozen=True, slots=True)
class SourceFeed:
    """This keeps the GTFS feed that a project came from, so that it can be given back whole."""

    name: str
    data: bytes = field(repr=False)  # a zip
    part: str | None = None  # which of the zip's feeds
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class ProjectTree:
    """This is the root of a project: its days, and what they all share."""

    name: str = ""
    # Its lines have the itineraries from before any plan's edits.
    network: Network = field(default_factory=Network)
    # Without periods and their trend, which each day has.
    settings: Settings = field(default_factory=Settings)
    source: SourceFeed | None = None
    # Paths, so that no export replaces them; not saved.
    read_from: tuple[str, ...] = field(default=(), compare=False)
    pairing: tuple[tuple[str, str], ...] = ()  # what tables of trips call a station, and its id
    days: tuple[Day, ...] = field(default_factory=lambda: (Day(),))

    def plans(self) -> Iterator[Plan]:
        """Yield the plans of every day."""
        for day in self.days:
            yield from day.plans

    def tables(self) -> Iterator[Timetable]:
        """Yield each day's baseline, and each plan's trains, whether they run or not."""
        for day in self.days:
            yield day.baseline
            for plan in day.plans:
                yield plan.timetable
                yield plan.switched_off
                yield plan.reworking.replaced
                yield plan.reworking.made


def new_day(name: str, table: Timetable, links: tuple[Link, ...] = ()) -> Day:
    """Return a day whose one plan is its baseline."""
    return Day(
        name=name, baseline=table, plans=(Plan(timetable=table, links=links),), baseline_links=links
    )
