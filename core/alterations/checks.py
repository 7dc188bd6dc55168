"""This refuses alterations that name what is not there, or that contradict each other."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from core.alterations.extra import models_for
from core.alterations.wording import sentence
from core.errors import InputError
from core.model.lookups.names import Names
from core.model.lookups.stretch import Stretch, track_of
from core.model.values.alteration import LEAST, Alteration
from core.model.values.project import Project
from core.text import tr


def checked(project: Project, alteration: Alteration) -> Alteration:
    """Return the alteration with its line and stations by their ids.

    It is an error if it does not fit the network.
    """
    network = project.network
    names = Names(network)
    line = alteration.line if alteration.line in network.line_index else names.line(alteration.line)
    on_line = {
        network.stations[station].id for path in track_of(project, line).paths for station in path
    }

    def station(text: str) -> str:
        if not text:
            return text
        others_so_named = set(names.known_stations(text)) - {text}
        if text in on_line and on_line.isdisjoint(others_so_named):
            return text
        namesakes = names.stations(text)
        return next((each for each in namesakes if each in on_line), namesakes[0])

    alteration = replace(
        alteration,
        line=line,
        from_station=station(alteration.from_station),
        to_station=station(alteration.to_station),
    )
    if alteration.kind == "extra":
        models_for(project, alteration)
    elif alteration.from_station:
        stations = Stretch(project, alteration).stations
        if len(stations) < 2 and alteration.kind not in ("headway", "skip"):
            raise InputError(tr("The stretch needs two different stations"))
    least = project.settings.rules_for(line).headway_min
    sets_headway = alteration.kind in ("headway", "extra") and alteration.value not in (None, LEAST)
    if sets_headway and alteration.seconds < least:
        cause = tr("A headway of {seconds} s is below the least that the rules allow, {least} s")
        raise InputError(cause.format(seconds=alteration.seconds, least=least))
    return alteration


def _contradict(project: Project, one: Alteration, other: Alteration) -> bool:
    """Tell whether two alterations cannot both hold.

    `one` is of the kind that comes first in the alphabet.
    """
    kinds = one.kind, other.kind
    if one.line != other.line or not one.overlaps(other):
        return False
    if kinds == ("headway", "headway"):
        return True
    if "headway" in kinds:
        return False
    own, theirs = (set(Stretch(project, each).stations) for each in (one, other))
    extra = one if one.kind == "extra" else other
    if extra.kind == "extra":
        works = other if extra is one else one
        last_start = extra.span[1] if extra.value else extra.span[0]
        throughout = works.span[0] <= extra.span[0] and last_start <= works.span[1]
        if kinds == ("close", "extra"):
            return throughout and theirs <= own
        return (
            kinds == ("extra", "skip")
            and throughout
            and extra.from_station in _ids(project, theirs)
        )
    return kinds in (("close", "single"), ("single", "single")) and len(own & theirs) > 1


def _ids(project: Project, stations: set[int]) -> set[str]:
    return {project.network.stations[station].id for station in stations}


def check_together(project: Project, alterations: Sequence[Alteration]) -> None:
    """Refuse alterations that cannot all hold, and name each pair."""
    by_kind = sorted(alterations, key=lambda alteration: alteration.kind)
    clashes = [
        tr(
            "These contradict each other: “{one}” and “{other}”",
            one=sentence(project, one),
            other=sentence(project, other),
        )
        for one, other in combinations(by_kind, 2)
        if _contradict(project, one, other)
    ]
    if clashes:
        raise InputError("\n".join(clashes))
