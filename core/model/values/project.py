"""This is the view of one plan of one day, with all that it shares with the others.

The measures, the search and scripts work on this view. It holds no data of its own: it reads from a
`ProjectTree` where a `Cursor` points, and a change to it gives a view of a changed tree.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypedDict, Unpack

from core.arrays import Ints
from core.memo import remembered
from core.model.values.alteration import Alteration, Waiver
from core.model.values.cursor import Cursor
from core.model.values.network import Itinerary, Line, Network, Transfer, metres
from core.model.values.ridership import Ridership
from core.model.values.settings import Settings
from core.model.values.timetable import Timetable
from core.model.values.tree import (
    Borrowed,
    Day,
    Demand,
    EditedItinerary,
    Link,
    Plan,
    ProjectTree,
    Reworking,
    SourceFeed,
)

_LEAST_WALK = 120  # seconds, where the source and the settings give none
_STAIRS = 60  # seconds that any walk takes beside its distance
_FARTHEST_WALK = 3000  # metres; stations that seem further apart have wrong coordinates
_WALKING_SPEED = 1.2  # metres a second


class Parts(TypedDict, total=False):
    """This lists the parts of a project that `Project.changed` can replace.

    Each has the meaning of the view's property of the same name.
    """

    tree: ProjectTree
    cursor: Cursor
    name: str
    network: Network
    settings: Settings
    source: SourceFeed | None
    read_from: tuple[str, ...]
    pairing: tuple[tuple[str, str], ...]
    day: str
    date: str
    dates: tuple[str, ...]
    baseline: Timetable
    baseline_links: tuple[Link, ...]
    demand: tuple[Demand, ...]
    trips: Ridership | None
    plan: str
    timetable: Timetable
    switched_off: Timetable
    links: tuple[Link, ...]
    itineraries: tuple[EditedItinerary, ...]
    borrowed: tuple[Borrowed, ...]
    alterations: tuple[Alteration, ...]
    reworking: Reworking
    waivers: tuple[Waiver, ...]


def _share_of(level: type, parts: dict[str, Any], name: str) -> dict[str, Any]:
    """Return the parts that belong to one level of the tree.

    The view calls that level's name `name`.
    """
    own = {
        each.name: parts[each.name]
        for each in fields(level)
        if each.name in parts and each.name != "name"
    }
    return own | {"name": parts[name]} if name in parts else own


def _with_itineraries(network: Network, itineraries: dict[str, Itinerary]) -> Network:
    """Return the network with these itineraries, for the lines that were typed in.

    Only those have an itinerary of their own to replace.
    """

    def with_own(line: Line) -> Line:
        if line.itinerary and line.id in itineraries:
            return replace(line, itinerary=itineraries[line.id])
        return line

    lines = tuple(map(with_own, network.lines))
    return network if lines == network.lines else replace(network, lines=lines)


# Views of one plan share one network, and with it the look-ups that a network caches.
_network_of_plan = remembered(4)(_with_itineraries)


@remembered(4)
def _reworked(baseline: Timetable, replaced: Timetable, made: Timetable) -> Timetable:
    return baseline.spliced([*replaced.index, *made.index], made.with_times(made.base))


def _written(tree: ProjectTree, cursor: Cursor, parts: dict[str, Any]) -> ProjectTree:
    """Return the tree with each of the `parts` put in at its own level."""
    day = cursor.day_in(tree)
    plan = replace(cursor.plan_in(day), **_share_of(Plan, parts, "plan"))
    of_day = _share_of(Day, parts, "day")
    shared = _share_of(ProjectTree, parts, "name")
    if "settings" in parts:
        settings = parts["settings"]
        of_day["planning"] = settings.planning
        shared["settings"] = settings.with_periods([])
    if "network" in parts:
        originals = {each.line: each.original for each in plan.itineraries}
        shared["network"] = _with_itineraries(parts["network"], originals)
    changed_day = replace(day.with_plan(plan), **of_day)
    days = tuple(changed_day if own is day else own for own in tree.days)
    return replace(tree, **shared, days=days)


@dataclass(frozen=True, init=False, eq=False)
class Project:
    """This is a network with its timetables, of which one plan of one day is in view.

    Attributes:
        name: What the project is called.
        date: The service day in view, as YYYY-MM-DD, or empty.
        settings: The periods, the way syncs are counted, and the rules.
        day: The name of the day type in view; empty where the source named none.
        plan: The name of the plan in view; empty until it is given one.
        alterations: The alterations of the plan in view, with lines and stations by their ids.
    """

    tree: ProjectTree
    cursor: Cursor

    def __init__(self, **parts: Unpack[Parts]) -> None:
        """Every part is taken, so that scripts can use `dataclasses.replace`."""
        unknown = parts.keys() - Parts.__optional_keys__
        if unknown:
            raise TypeError(f"a project has no part {min(unknown)!r}")
        tree = parts.pop("tree", None) or ProjectTree()
        cursor = parts.pop("cursor", None) or Cursor()
        object.__setattr__(self, "tree", _written(tree, cursor, dict(parts)) if parts else tree)
        object.__setattr__(self, "cursor", cursor)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Project)
            and self.tree == other.tree
            and self.cursor.positions(self.tree) == other.cursor.positions(other.tree)
        )

    def changed(self, **parts: Unpack[Parts]) -> "Project":
        """Return the project with new values for parts of its tree, or of the day or plan in
        view.
        """
        parts.setdefault("tree", self.tree)
        parts.setdefault("cursor", self.cursor)
        return Project(**parts)

    @cached_property
    def day_in_view(self) -> Day:
        """Return the day that the cursor is on."""
        return self.cursor.day_in(self.tree)

    @cached_property
    def plan_in_view(self) -> Plan:
        """Return the plan that the cursor is on."""
        return self.cursor.plan_in(self.day_in_view)

    @cached_property
    def network(self) -> Network:
        """Return the network, with the itineraries that the plan in view has for its lines."""
        if not self.itineraries:
            return self.tree.network
        return _network_of_plan(
            self.tree.network, {each.line: each.own for each in self.itineraries}
        )

    @cached_property
    def settings(self) -> Settings:
        """Return the shared settings, with the periods of the day in view."""
        return self.tree.settings.with_planning(self.day_in_view.planning)

    @property
    def name(self) -> str:
        """Return what the project is called."""
        return self.tree.name

    @property
    def source(self) -> SourceFeed | None:
        """Return the GTFS feed that the project came from, if there was one."""
        return self.tree.source

    @property
    def read_from(self) -> tuple[str, ...]:
        """Return the paths of the files that the project was read from."""
        return self.tree.read_from

    @property
    def pairing(self) -> tuple[tuple[str, str], ...]:
        """Return pairs of what tables of ridership call a station, and its id."""
        return self.tree.pairing

    @property
    def day(self) -> str:
        """Return the name of the day in view."""
        return self.day_in_view.name

    @property
    def date(self) -> str:
        """Return the date that stands for the day in view, as YYYY-MM-DD, or empty."""
        return self.day_in_view.date

    @property
    def dates(self) -> tuple[str, ...]:
        """Return the dates on which the day in view runs."""
        return self.day_in_view.dates

    @property
    def baseline(self) -> Timetable:
        """Return the timetable that the day's plans are compared with."""
        return self.day_in_view.baseline

    @property
    def baseline_links(self) -> tuple[Link, ...]:
        """Return the ties between the baseline's trains."""
        return self.day_in_view.baseline_links

    @property
    def demand(self) -> tuple[Demand, ...]:
        """Return the day's passengers per transfer direction and band."""
        return self.day_in_view.demand

    @property
    def trips(self) -> Ridership | None:
        """Return the day's ridership, if any is loaded."""
        return self.day_in_view.trips

    @property
    def plan(self) -> str:
        """Return the name of the plan in view."""
        return self.plan_in_view.name

    @property
    def plan_id(self) -> str:
        """Return the id of the plan in view, which survives renaming."""
        return self.plan_in_view.id

    @property
    def published(self) -> bool:
        """Tell whether the plan in view has been chosen as its day's plan to publish."""
        return self.plan_in_view.published

    @property
    def timetable(self) -> Timetable:
        """Return the trains that the plan in view runs."""
        return self.plan_in_view.timetable

    @property
    def switched_off(self) -> Timetable:
        """Return the trains that the plan in view keeps, and does not run."""
        return self.plan_in_view.switched_off

    @property
    def links(self) -> tuple[Link, ...]:
        """Return the ties between the trains of the plan in view."""
        return self.plan_in_view.links

    @property
    def itineraries(self) -> tuple[EditedItinerary, ...]:
        """Return the line edits of the plan in view."""
        return self.plan_in_view.itineraries

    @property
    def borrowed(self) -> tuple[Borrowed, ...]:
        """Return the edits that the plan in view took over from other days."""
        return self.plan_in_view.borrowed

    @property
    def alterations(self) -> tuple[Alteration, ...]:
        """Return the changes of service in the plan in view."""
        return self.plan_in_view.alterations

    @property
    def reworking(self) -> Reworking:
        """Return what the alterations of the plan in view did to its trains."""
        return self.plan_in_view.reworking

    @property
    def waivers(self) -> tuple[Waiver, ...]:
        """Return the conflicts that are accepted in the plan in view."""
        return self.plan_in_view.waivers

    @property
    def standard_service(self) -> Timetable:
        """Return the baseline's trains as the alterations left them, which the rules go by."""
        replaced = self.reworking.replaced
        made = self.reworking.made
        if len(replaced) or len(made):
            return _reworked(self.baseline, replaced, made)
        return self.baseline

    @cached_property
    def baseline_times(self) -> Ints:
        """Return each event's time in the baseline.

        It is the timetable's `base`, except where an alteration moved a train.
        """
        table = self.timetable
        if not len(self.reworking.made):
            return table.base
        own, theirs = table.matching(self.baseline)
        times = table.base.copy()
        times[table.events(own)] = self.baseline.times[self.baseline.events(theirs)]
        return times

    @property
    def has_several_days(self) -> bool:
        """Tell whether there is another day to look at."""
        return len(self.tree.days) > 1

    @property
    def has_several_plans(self) -> bool:
        """Tell whether the day in view has another plan to look at."""
        return len(self.day_in_view.plans) > 1

    @property
    def is_baseline(self) -> bool:
        """Tell whether the plan in view runs just what its baseline does."""
        return self.timetable == self.baseline and self.links == self.baseline_links

    def with_times(self, times: Ints) -> "Project":
        """Return the project with the same trains at other times, given per event."""
        return self.changed(timetable=self.timetable.with_times(times))

    def as_baseline(self) -> "Project":
        """Return the project with the baseline's trains and links in the plan in view."""
        plan = Plan(
            name=self.plan,
            timetable=self.baseline,
            links=self.baseline_links,
            itineraries=self.itineraries,
            published=self.published,
            id=self.plan_id,
        )
        days = (day.with_plan(plan) if day is self.day_in_view else day for day in self.tree.days)
        return self.changed(tree=replace(self.tree, days=tuple(days)))

    def walk(self, transfer: Transfer) -> int:
        """Return a transfer's seconds of walking: its own, or the setting, or else an estimate."""
        if transfer.walk is not None:
            return transfer.walk
        if self.settings.walk is not None:
            return self.settings.walk
        station = self.network.station
        distance = metres(station(transfer.source.station), station(transfer.target.station)) or 0
        seconds = _STAIRS + min(distance, _FARTHEST_WALK) / _WALKING_SPEED
        return max(_LEAST_WALK, 10 * round(seconds / 10))
