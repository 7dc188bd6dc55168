"""Brings an older project.json up to date, a version at a time. The arrays beside it stay where they are."""

from collections.abc import Callable
from typing import Any

from core.formats.project.schema import VERSION

Json = dict[str, Any]


def _from_version_1(old: Json) -> Json:
    """Version 1 held one day with one plan."""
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
    """In version 2 a day's plans shared its links. All else that version 3 adds has a default."""
    days = [day | {"plans": [plan | {"links": day.get("links", [])} for plan in day["plans"]]} for day in old["days"]]
    return old | {"version": 3, "days": days}


_STEPS: dict[int, Callable[[Json], Json]] = {1: _from_version_1, 2: _from_version_2}


def migrated(document: Json) -> Json:
    """The document in the current version."""
    while document["version"] < VERSION:
        document = _STEPS[document["version"]](document)
    return document
