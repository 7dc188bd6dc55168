"""A project's days and plans: listing them, bringing one into view, and keeping and deleting plans."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from core.errors import InputError
from core.model.network import Network
from core.model.project import Day, Link, Plan, Project, new_plan_id
from core.model.timetable import Timetable
from core.text import tr


def plans_of(project: Project) -> tuple[Plan, ...]:
    """All plans of the day in view, in their order."""
    others, place = project.other_plans, project.plan_place
    in_view = Plan(
        project.plan,
        project.timetable,
        project.switched_off,
        project.links,
        project.itineraries,
        project.published,
        project.plan_id,
    )
    return (*others[:place], in_view, *others[place:])


def _network_of(project: Project, plan: Plan) -> Network:
    """A line that was typed in shows the itinerary that the plan in view has for it."""
    itineraries = {each.line: each.original for each in project.itineraries} | {
        each.line: each.own for each in plan.itineraries
    }
    lines = tuple(
        replace(line, itinerary=itineraries[line.id]) if line.itinerary and line.id in itineraries else line
        for line in project.network.lines
    )
    return project.network if lines == project.network.lines else replace(project.network, lines=lines)


def with_plans(project: Project, plans: Sequence[Plan], place: int) -> Project:
    """The project with these plans for the day in view, and the one at `place` in view."""
    plan = plans[place]
    return replace(
        project,
        network=_network_of(project, plan),
        plan=plan.name,
        plan_id=plan.id,
        published=plan.published,
        links=plan.links,
        itineraries=plan.itineraries,
        timetable=plan.timetable,
        switched_off=plan.switched_off,
        other_plans=(*plans[:place], *plans[place + 1 :]),
        plan_place=place,
    )


def days_of(project: Project) -> tuple[Day, ...]:
    """All days, in their order."""
    settings, others, place = project.settings, project.other_days, project.day_place
    in_view = Day(
        name=project.day,
        baseline=project.baseline,
        plans=plans_of(project),
        plan_place=project.plan_place,
        date=project.date,
        dates=project.dates,
        period=settings.period,
        trend=settings.rules.trend,
        periods=settings.periods,
        demand=project.demand,
        trips=project.trips,
        baseline_links=project.baseline_links,
    )
    return (*others[:place], in_view, *others[place:])


def with_days(project: Project, days: Sequence[Day], place: int) -> Project:
    """The project with these days, and the one at `place` in view."""
    day = days[place]
    project = replace(
        project,
        day=day.name,
        date=day.date,
        dates=day.dates,
        baseline=day.baseline,
        settings=replace(project.settings.with_rules(trend=day.trend), period=day.period, periods=day.periods),
        demand=day.demand,
        trips=day.trips,
        baseline_links=day.baseline_links,
        other_days=(*days[:place], *days[place + 1 :]),
        day_place=place,
    )
    return with_plans(project, day.plans, day.plan_place)


def new_day(name: str, table: Timetable, links: tuple[Link, ...] = ()) -> Day:
    """A day whose one plan is its baseline."""
    return Day(name=name, baseline=table, plans=(Plan("", table, links=links),), baseline_links=links)


def plan_name(name: str) -> str:
    """What a plan is called on screen."""
    return name or tr("Working plan")


def day_names(project: Project) -> list[str]:
    """The names of a project's day types, in their order.

    Args:
        project: The project. If its source named no day, the one name is empty.
    """
    return [day.name for day in days_of(project)]


def plan_names(project: Project) -> list[str]:
    """The names of the plans of the day in view, in their order.

    Args:
        project: The project.
    """
    return [plan_name(plan.name) for plan in plans_of(project)]


def _place(names: Sequence[str], wanted: str, missing: str) -> int:
    for same in (str, str.casefold):
        if same(wanted.strip()) in (known := [same(name) for name in names]):
            return known.index(same(wanted.strip()))
    raise InputError(missing)


def on_day(project: Project, name: str) -> Project:
    """The project with another of its day types in view.

    Args:
        project: The project.
        name: One of `day_names(project)`; case does not matter.
    """
    days, names = days_of(project), day_names(project)
    missing = tr("There is no day “{name}”. The days are: {names}", name=name, names=", ".join(filter(None, names)))
    if not any(names):
        missing = tr("There is no day “{name}”: this timetable has one day only", name=name)
    return with_days(project, days, _place(names, name, missing))


def on_plan(project: Project, name: str) -> Project:
    """The project with another of the day's plans in view.

    Args:
        project: The project.
        name: One of `plan_names(project)`; case does not matter.
    """
    plans, shown = plans_of(project), plan_names(project)
    missing = tr("There is no plan “{name}”. The plans are: {names}", name=name, names=", ".join(shown))
    return with_plans(project, plans, _place(shown, plan_name(name), missing))


def on_plan_id(project: Project, plan_id: str) -> Project | None:
    """The project with that plan and its day in view. None if the plan has been deleted."""
    if plan_id == project.plan_id:
        return project
    days = list(days_of(project))
    for day_place, day in enumerate(days):
        for place, plan in enumerate(day.plans):
            if plan.id == plan_id:
                if day_place == project.day_place:
                    return with_plans(project, day.plans, place)
                days[day_place] = replace(day, plan_place=place)
                return with_days(project, days, day_place)
    return None


def _publishing(day: Day, place: int) -> Day:
    return replace(day, plans=tuple(replace(plan, published=own == place) for own, plan in enumerate(day.plans)))


def publish(project: Project) -> Project:
    """The project with the plan in view as the one that its day gives to an export of the whole feed.

    Args:
        project: The project.
    """
    return with_plans(
        project, _publishing(days_of(project)[project.day_place], project.plan_place).plans, project.plan_place
    )


def with_published(project: Project, places: Sequence[int]) -> Project:
    """The project with these plans to publish, a place for each day."""
    days = [
        _publishing(day, place) if len(day.plans) > 1 else day
        for day, place in zip(days_of(project), places, strict=True)
    ]
    return with_days(project, days, project.day_place)


def with_choices_made(project: Project) -> Project:
    """The project with a plan to publish for every day that has several, so that looking at another changes nothing."""
    days = days_of(project)
    if all(len(day.plans) == 1 or any(plan.published for plan in day.plans) for day in days):
        return project
    return with_published(project, [day.published_place for day in days])


def published_views(project: Project) -> list[Project]:
    """For each day, the project with that day and its plan to publish in view."""
    days = [replace(day, plan_place=day.published_place) for day in days_of(project)]
    return [with_days(project, days, place) for place in range(len(days))]


def _free_name(project: Project, name: str) -> str:
    name = name.strip()
    if not name:
        raise InputError(tr("It needs a name"))
    if name.casefold() in (plan_name(plan.name).casefold() for plan in plans_of(project)):
        raise InputError(tr("There is already a plan named {name}", name=name))
    return name


def fresh_plan_name(project: Project) -> str:
    """One that no plan of the day has."""
    names = (tr("Plan {number}", number=number) for number in count(len(project.other_plans) + 2))
    return next(name for name in names if name not in plan_names(project))


def keep_plan(project: Project, name: str, timetable: Timetable | None = None) -> Project:
    """The project with one more plan. The view stays.

    Args:
        project: The project.
        name: The new plan's.
        timetable: The `timetable` of a result's project; by default the plan in view is copied.
    """
    kept = replace(
        plans_of(project)[project.plan_place],
        id=new_plan_id(),
        name=_free_name(project, name),
        timetable=project.timetable if timetable is None else timetable,
        published=False,
    )
    return replace(project, other_plans=(*project.other_plans, kept))


def rename_plan(project: Project, name: str) -> Project:
    """The project with a new name for the plan in view."""
    return project if name == project.plan else replace(project, plan=_free_name(project, name))


def delete_plan(project: Project) -> Project:
    """The project without the plan in view."""
    if not project.other_plans:
        raise InputError(tr("A day keeps at least one plan"))
    return with_plans(project, project.other_plans, max(0, project.plan_place - 1))


def all_tables(project: Project) -> Iterator[Timetable]:
    """Every timetable in the project: each day's baseline, and each plan's trains."""
    for day in days_of(project):
        yield day.baseline
        for plan in day.plans:
            yield from (plan.timetable, plan.switched_off)


def with_each_day(project: Project, change: Callable[[Day], Day]) -> Project:
    """The project with `change` made to every day."""
    return with_days(project, [change(day) for day in days_of(project)], project.day_place)


def with_each_table(project: Project, change: Callable[[Timetable], Timetable]) -> Project:
    """The project with `change` made to every timetable, as a change of the network needs."""

    def changed(day: Day) -> Day:
        plans = tuple(
            replace(plan, timetable=change(plan.timetable), switched_off=change(plan.switched_off))
            for plan in day.plans
        )
        return replace(day, baseline=change(day.baseline), plans=plans)

    return with_each_day(project, changed)
