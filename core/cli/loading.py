"""This opens the project that the files and the shared flags describe."""

import csv
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from msgspec import structs

from core.alterations.applying import with_alterations
from core.alterations.resolving import Changed, resolved
from core.analysis.settings import periods_text
from core.errors import InputError
from core.examples import example
from core.formats.alterations import read_alterations
from core.formats.dates import own_days
from core.formats.demand import read_demand
from core.formats.files import Opened, open_file
from core.formats.reading import noting_sources
from core.formats.ridership.loading import load_trips
from core.formats.ridership.pairing import read_pairing
from core.formats.tables.choices import SheetChoices, TableChoices, load_choices
from core.formats.timetable_import import read_times
from core.measures.figures.transitions import found_periods
from core.model.lookups.names import Names
from core.model.values.alteration import Alteration
from core.model.values.days import on_day, on_plan, with_choices_made
from core.model.values.project import Project
from core.model.values.settings import Period, Settings
from core.progress import Progress, silent
from core.text import tr

EXAMPLE = "example:"
AUTO = "auto"  # for --periods


_TRIPS_OPTIONS = ("date", "part", "origins", "pairing", "periods", "columns", "choices")
# These flags have the names of fields of `Settings`, and of `Rules`.
_SETTING_FLAGS = ("count", "wait_window", "walk", "walk_spread", "keep_pattern", "punctuality")
_RULE_FLAGS = ("trend", "step")


def given_flags(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Return the values of those of these flags that the user has given, by name."""
    values = {name: getattr(arguments, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def read_project(arguments: Namespace, progress: Progress = silent) -> Opened:
    """Open the project that the flags describe, and return it with the notes of all the readers."""
    project, notes = _opened(arguments, progress)
    if arguments.plan:
        project = on_plan(with_choices_made(project), arguments.plan)
    days = [project.day]
    if arguments.only_dates:
        project, days = own_days(with_choices_made(project), arguments.only_dates)
    for path, read in ((arguments.times, read_times), (arguments.demand, read_demand)):
        if path:
            edit, more = read(path, project, arguments.encoding)
            project = noting_sources(edit.apply(project), path)
            notes = notes + more
    project = project.changed(settings=_settings(arguments, project))
    for day in reversed(days):  # the first is left in view
        project, more = _altered(arguments, on_day(project, day))
        notes += [f"{day}: {note}" if len(days) > 1 else note for note in more]
    if arguments.periods == AUTO:
        notes.append(_periods_found(project.settings))
    project, more = _with_trips(arguments, project)
    return Opened(project, notes + more)


def _periods_found(settings: Settings) -> str:
    if settings.whole_day:
        return tr("No transition was found, so the whole day is planned")
    return tr("The periods found are {periods}", periods=periods_text(settings))


def _with_trips(arguments: Namespace, project: Project) -> Opened:
    """Load the ridership that --trips names, as the flags that go with it say."""
    options = {name: getattr(arguments, f"trips_{name}") for name in _TRIPS_OPTIONS}
    if not arguments.trips:
        given = [f"--trips-{name}" for name, value in options.items() if value]
        if given:
            raise InputError(tr("{flag} needs {other}", flag=given[0], other="--trips"))
        return Opened(project, [])
    if arguments.trips_pairing:
        options["pairing"] = read_pairing(
            arguments.trips_pairing, project.network, arguments.encoding
        )
    return load_trips(project, arguments.trips, encoding=arguments.encoding, **options)


def _altered(arguments: Namespace, project: Project) -> Changed:
    """Apply the tables of alterations to the plan in view, and clear conflicts if asked to."""
    alterations: list[Alteration] = []
    notes: list[str] = []
    for path in arguments.alter:
        listed, more = read_alterations(path, project, arguments.encoding)
        project = noting_sources(project, path)
        alterations += listed
        notes += more
    if alterations:
        project, more = with_alterations(project, [*project.alterations, *alterations])
        notes += more
    if arguments.resolve:
        project, more = resolved(project)
        notes += more
    return Changed(project, notes)


def _opened(arguments: Namespace, progress: Progress) -> Opened:
    if len(arguments.file) == 1 and arguments.file[0].startswith(EXAMPLE):
        project = example(arguments.file[0].removeprefix(EXAMPLE))
        notes = []
        if arguments.date:
            notes.append(tr("{date} is not one of this file's dates", date=arguments.date))
        return Opened(on_day(project, arguments.day) if arguments.day else project, notes)
    options = {
        name: getattr(arguments, name) for name in ("date", "all_modes", "encoding", "feed", "day")
    }
    return open_file(arguments.file, progress=progress, choices=table_choices(arguments), **options)


def table_choices(arguments: Namespace) -> TableChoices:
    """Return how tables are to be read.

    The flags hold for every sheet, over what a file of choices says.
    """
    choices = load_choices(arguments.table_choices) if arguments.table_choices else TableChoices()
    given = {"trains": arguments.trains_in} if arguments.trains_in else {}
    if arguments.stations:
        given["stations"] = tuple(name.strip() for name in next(csv.reader([arguments.stations])))
    sheets = {
        name: structs.replace(own, **given)
        for name, own in {"*": SheetChoices(), **choices.sheets}.items()
    }
    return structs.replace(
        choices,
        sheets=sheets,
        alike=arguments.alike or choices.alike,
        skip_faulty=arguments.skip_faulty or choices.skip_faulty,
    )


def _periods(arguments: Namespace, project: Project, settings: Settings) -> Settings:
    if arguments.period and arguments.periods:
        raise InputError(tr("Give --period or --periods, not both"))
    if arguments.period:
        return replace(settings, period=arguments.period, periods=())
    if arguments.periods == AUTO:
        return settings.with_periods(found_periods(project))
    if arguments.periods:
        usual_trend = arguments.trend or "none"
        periods = [
            Period(start, end, trend or usual_trend) for start, end, trend in arguments.periods
        ]
        return settings.with_periods(periods)
    if settings.periods and arguments.trend:
        return settings.with_periods(
            [period._replace(trend=arguments.trend) for period in settings.periods]
        )
    return settings


def _settings(arguments: Namespace, project: Project) -> Settings:
    """Return the project's settings with the preset, and then with each flag that is given."""
    settings = project.settings.with_paper_preset() if arguments.preset else project.settings
    rules = given_flags(arguments, _RULE_FLAGS)
    line_rules = {line: dict(changed) for line, changed in settings.line_rules.items()}
    for line, name, value in arguments.rule:
        if line:
            line_id = Names(project.network).line(line)
            line_rules.setdefault(line_id, {})[name] = value
        else:
            rules[name] = value
    settings = replace(
        settings,
        **given_flags(arguments, _SETTING_FLAGS),
        rules=replace(settings.rules, **rules),
        line_rules=line_rules,
    )
    return _periods(arguments, project, settings)
