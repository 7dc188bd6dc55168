"""This brings an older project.json up to date, a version at a time.

The arrays beside it stay where they are.
"""

from collections.abc import Callable
from typing import Any

from core.formats.project.schema import VERSION

Json = dict[str, Any]


def _from_version_1(old: Json) -> Json:
    """Upgrade version 1, which held one day with one plan."""
    settings = dict(old["settings"])
    day = {
        "name": "",
        "date": old["date"],
        "baseline": 0,
        "plans": [{"name": "", "timetable": 1}],
        "period": settings.pop("period"),
        "trend": settings["rules"]["trend"],
        "demand": old["demand"],
    }
    tables = [old[folder] | {"folder": folder} for folder in ("baseline", "timetable")]
    kept = {key: old[key] for key in ("format", "name", "network")}
    return kept | {"version": 2, "settings": settings, "tables": tables, "days": [day]}


def _from_version_2(old: Json) -> Json:
    """Upgrade version 2, in which a day's plans shared its links.

    All else that version 3 adds has a default.
    """
    days = []
    for day in old["days"]:
        links = day.get("links", [])
        plans = [plan | {"links": links} for plan in day["plans"]]
        days.append(day | {"plans": plans})
    return old | {"version": 3, "days": days}


def _from_version_3(old: Json) -> Json:
    """Upgrade version 3, in which a typed line had the itinerary of the plan in view.

    In version 4 it has the one from before any edit.
    """
    day = old["days"][old.get("day_in_view", 0)]
    plan = day["plans"][day.get("plan_in_view", 0)]
    originals = {edited["line"]: edited["original"] for edited in plan.get("routes", [])}
    lines = [dict(line) for line in old["network"]["lines"]]
    for line in lines:
        if line["plan"] and line["id"] in originals:
            line["plan"] = originals[line["id"]]
    return old | {"version": 4, "network": old["network"] | {"lines": lines}}


_STEPS: dict[int, Callable[[Json], Json]] = {
    1: _from_version_1,
    2: _from_version_2,
    3: _from_version_3,
}


def migrated(document: Json) -> Json:
    """Return the document in the current version."""
    while document["version"] < VERSION:
        document = _STEPS[document["version"]](document)
    return document
