"""This puts alterations into plain words."""

from core.model.lookups.stretch import track_of
from core.model.values.alteration import LEAST, Alteration
from core.model.values.clock import format_minute
from core.model.values.project import Project
from core.text import tr


def kind_names() -> dict[str, str]:
    """Return what each kind of alteration is called."""
    return {
        "headway": tr("New headway"),
        "extra": tr("Extra trains"),
        "close": tr("Closure"),
        "skip": tr("Stations skipped"),
        "slow": tr("Slow running"),
        "single": tr("Single track"),
    }


def _what(alteration: Alteration) -> str:
    if alteration.kind == "headway":
        if alteration.value == LEAST:
            return tr("trains run as often as they can")
        if alteration.from_station:
            return tr("trains leave {one} every {seconds} s")
        return tr("trains run every {seconds} s")
    if alteration.kind == "extra":
        if alteration.value is None:
            return tr("one extra train runs from {one} to {other}")
        return tr("extra trains run from {one} to {other} every {seconds} s")
    if alteration.kind == "skip":
        several = alteration.to_station not in ("", alteration.from_station)
        if several:
            return tr("trains do not stop from {one} to {other}")
        return tr("trains do not stop at {one}")
    return {
        "close": tr("no trains run between {one} and {other}"),
        "slow": tr("trains take {seconds} s longer between {one} and {other}"),
        "single": tr(
            "there is one track between {one} and {other}, with {seconds} s between opposing trains"
        ),
    }[alteration.kind]


def _when(alteration: Alteration) -> str:
    start, end = map(format_minute, alteration.span)
    if alteration.kind == "extra" and alteration.value is None:
        return start
    if alteration.end is None:
        return tr("all day") if alteration.start is None else tr("from {start}", start=start)
    return tr("until {end}", end=end) if alteration.start is None else f"{start}–{end}"


def sentence(project: Project, alteration: Alteration) -> str:
    """Return an alteration as it would stand in a notice to staff."""
    network = project.network
    line = network.line(alteration.line).name
    paths = track_of(project, alteration.line).paths
    if alteration.direction is not None and paths:
        path = paths[0][::-1] if alteration.direction else paths[0]
        is_loop = path[0] == path[-1]
        station = network.stations[path[1 if is_loop else -1]].name
        heading = tr("via {station}") if is_loop else tr("to {station}")
        line += " " + heading.format(station=station)
    one = network.station(alteration.from_station).name if alteration.from_station else ""
    other = network.station(alteration.to_station).name if alteration.to_station else ""
    what = _what(alteration).format(one=one, other=other, seconds=alteration.seconds)
    return tr("{line}, {when}: {what}", line=line, when=_when(alteration), what=what)
