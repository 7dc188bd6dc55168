"""This lists a project's days and plans, brings one into view, and keeps and deletes plans."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from core.errors import InputError
from core.model.values.cursor import Cursor
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Day, Plan, ProjectTree, new_plan_id
from core.text import tr


def with_days(project: Project, days: Iterable[Day]) -> Project:
    """Return the project with just these days.

    The view stays on its plan, if that is among theirs.
    """
    cursor = project.cursor.at(project.plan_id)
    return project.changed(tree=replace(project.tree, days=tuple(days)), cursor=cursor)


def with_each_day(project: Project, change: Callable[[Day], Day]) -> Project:
    """Return the project with `change` made to every day."""
    return with_days(project, map(change, project.tree.days))


def with_plans(project: Project, plans: Iterable[Plan]) -> Project:
    """Return the project with just these plans for the day in view."""
    changed = replace(project.day_in_view, plans=tuple(plans))
    return with_each_day(project, lambda day: changed if day is project.day_in_view else day)


def with_plan(project: Project, plan: Plan) -> Project:
    """Return the project with `plan` in place of the one with its id, on whichever day."""
    return with_each_day(project, lambda day: day.with_plan(plan))


def with_each_table(project: Project, change: Callable[[Timetable], Timetable]) -> Project:
    """Return the project with `change` made to every timetable of every day and plan."""

    def changed_plan(plan: Plan) -> Plan:
        reworking = replace(
            plan.reworking,
            replaced=change(plan.reworking.replaced),
            made=change(plan.reworking.made),
        )
        return replace(
            plan,
            timetable=change(plan.timetable),
            switched_off=change(plan.switched_off),
            reworking=reworking,
        )

    def changed(day: Day) -> Day:
        return replace(
            day, baseline=change(day.baseline), plans=tuple(map(changed_plan, day.plans))
        )

    return with_each_day(project, changed)


def plan_name(name: str) -> str:
    """Return what a plan is called on screen."""
    return name or tr("Working plan")


def day_names(project: Project) -> list[str]:
    """Return the names of a project's days, in their order.

    Args:
        project: The project. If its source named no day, the one name is empty.
    """
    return [day.name for day in project.tree.days]


def plan_names(project: Project) -> list[str]:
    """Return the names of the plans of the day in view, in their order.

    Args:
        project: The project.
    """
    return [plan_name(plan.name) for plan in project.day_in_view.plans]


def viewing(project: Project, plan: Plan) -> Project:
    """Return the project with one of its plans in view, and so with that plan's day."""
    if plan.id == project.plan_id:
        return project
    return project.changed(cursor=project.cursor.at(project.plan_id).at(plan.id))


def viewing_day(project: Project, day: Day) -> Project:
    """Return the project with a day in view, on the plan that was last looked at there."""
    return viewing(project, project.cursor.plan_in(day))


def _position(names: Sequence[str], wanted: str, missing: str) -> int:
    """Return where a name is among the `names`, in any case if need be, or raise `missing`."""
    for same in (str, str.casefold):
        known = [same(name) for name in names]
        if same(wanted.strip()) in known:
            return known.index(same(wanted.strip()))
    raise InputError(missing)


def on_day(project: Project, name: str) -> Project:
    """Return the project with another of its days in view.

    Args:
        project: The project.
        name: One of `day_names(project)`; case does not matter.
    """
    names = day_names(project)
    missing = tr(
        "There is no day “{name}”. The days are: {names}",
        name=name,
        names=", ".join(filter(None, names)),
    )
    if not any(names):
        missing = tr("There is no day “{name}”: this timetable has one day only", name=name)
    return viewing_day(project, project.tree.days[_position(names, name, missing)])


def on_plan(project: Project, name: str) -> Project:
    """Return the project with another of the day's plans in view.

    Args:
        project: The project.
        name: One of `plan_names(project)`; case does not matter.
    """
    shown = plan_names(project)
    missing = tr(
        "There is no plan “{name}”. The plans are: {names}", name=name, names=", ".join(shown)
    )
    return viewing(project, project.day_in_view.plans[_position(shown, plan_name(name), missing)])


def on_plan_id(project: Project, plan_id: str) -> Project | None:
    """Return the project with a plan and its day in view, or None if the plan is gone."""
    return next(
        (viewing(project, plan) for plan in project.tree.plans() if plan.id == plan_id), None
    )


def plan_to_publish(project: Project, day: Day) -> Plan:
    """Return the plan that a day gives to an export of all days.

    Until one is chosen, it is the last one looked at.
    """
    return next((plan for plan in day.plans if plan.published), project.cursor.plan_in(day))


def _publishing(day: Day, plan_ids: Collection[str]) -> Day:
    plans = tuple(replace(plan, published=plan.id in plan_ids) for plan in day.plans)
    return replace(day, plans=plans)


def publish(project: Project) -> Project:
    """Return the project with the plan in view as its day's plan to publish.

    That is the one that the day gives to an export of the whole feed.

    Args:
        project: The project.
    """
    return with_plans(project, _publishing(project.day_in_view, [project.plan_id]).plans)


def with_published(project: Project, plan_ids: Collection[str]) -> Project:
    """Return the project with these plans to publish, one of each day."""

    def chosen(day: Day) -> Day:
        return _publishing(day, plan_ids) if len(day.plans) > 1 else day

    return with_each_day(project, chosen)


def with_choices_made(project: Project) -> Project:
    """Choose every day's plan to publish, so that looking at another changes nothing."""
    days = project.tree.days
    with_a_choice = (day for day in days if len(day.plans) > 1)
    if all(any(plan.published for plan in day.plans) for day in with_a_choice):
        return project
    return with_published(project, [plan_to_publish(project, day).id for day in days])


def published_view(project: Project) -> Project:
    """Return the project on the same day, with that day's plan to publish in view."""
    return viewing(project, plan_to_publish(project, project.day_in_view))


def published_views(project: Project) -> list[Project]:
    """Return, for each day, the project with that day and its plan to publish in view."""
    return [viewing(project, plan_to_publish(project, day)) for day in project.tree.days]


def alone(project: Project) -> Project:
    """Return a project of nothing but the day and the plan in view."""
    return with_days(project, [replace(project.day_in_view, plans=(project.plan_in_view,))])


def measured_part(project: Project) -> Project:
    """Return just what the figures and rules of the plan in view depend on.

    That is the network, the settings, the plan with its day, and what the other days publish, as
    days meet at night. Caches are keyed by this value.
    """
    plan = replace(project.plan_in_view, name="", published=False)

    def with_one_plan(day: Day) -> Day:
        own = plan if day is project.day_in_view else plan_to_publish(project, day)
        return replace(day, plans=(own,))

    days = tuple(map(with_one_plan, project.tree.days))
    tree = ProjectTree(network=project.tree.network, settings=project.tree.settings, days=days)
    return Project(tree=tree, cursor=Cursor((plan.id,)))


def measured_baseline(project: Project) -> Project:
    """Return just what the baseline of the day in view depends on, whichever plan is in view."""
    return measured_part(alone(project.as_baseline()))


def _free_name(project: Project, name: str) -> str:
    name = name.strip()
    if not name:
        raise InputError(tr("It needs a name"))
    if name.casefold() in map(str.casefold, plan_names(project)):
        raise InputError(tr("There is already a plan named {name}", name=name))
    return name


def fresh_plan_name(project: Project) -> str:
    """Return a name that no plan of the day has."""
    taken = plan_names(project)
    names = (tr("Plan {number}", number=number) for number in count(len(taken) + 1))
    return next(name for name in names if name not in taken)


def keep_plan(project: Project, name: str, timetable: Timetable | None = None) -> Project:
    """Return the project with one more plan. The view stays.

    Args:
        project: The project.
        name: The new plan's name.
        timetable: The `timetable` of a result's project; by default the plan in view is copied.
    """
    plan = project.plan_in_view
    if timetable is not None:
        plan = replace(plan, timetable=timetable)
    return keep_as_plan(project, name, plan)


def keep_as_plan(project: Project, name: str, plan: Plan) -> Project:
    """Return the project with a copy of `plan` as one more plan of the day in view."""
    kept = replace(plan, id=new_plan_id(), name=_free_name(project, name), published=False)
    return with_plans(project, (*project.day_in_view.plans, kept))


def rename_plan(project: Project, name: str) -> Project:
    """Return the project with a new name for the plan in view."""
    return project if name == project.plan else project.changed(plan=_free_name(project, name))


def delete_plan(project: Project) -> Project:
    """Return the project without the plan in view, and with the one before it in view."""
    if not project.has_several_plans:
        raise InputError(tr("A day keeps at least one plan"))
    plans = project.day_in_view.plans
    position = [plan.id for plan in plans].index(project.plan_id)
    others = (*plans[:position], *plans[position + 1 :])
    return with_plans(viewing(project, others[max(0, position - 1)]), others)
