"""The project that a file and the shared flags describe."""

from argparse import Namespace
from dataclasses import replace

from core.examples import example
from core.formats.demand import read_demand
from core.formats.files import Opened, open_file
from core.formats.sources import noting_sources
from core.formats.timetable_import import read_times
from core.model.names import Names
from core.model.project import Project
from core.model.settings import Settings
from core.progress import Progress, silent
from core.text import tr

EXAMPLE = "example:"


def read_project(arguments: Namespace, progress: Progress = silent) -> Opened:
    if arguments.file.startswith(EXAMPLE):
        project, notes = example(arguments.file.removeprefix(EXAMPLE)), list[str]()
    else:
        options = {name: getattr(arguments, name) for name in ("date", "all_modes", "encoding", "feed")}
        project, notes = open_file(arguments.file, progress=progress, **options)
    if arguments.date and str(arguments.date) != project.date:
        notes.append(tr("--date chooses among a GTFS feed's days; this file holds one day only"))
    for path, read in ((arguments.times, read_times), (arguments.demand, read_demand)):
        if path:
            edit, more = read(path, project, arguments.encoding)
            project, notes = noting_sources(edit.apply(project), path), notes + more
    return Opened(replace(project, settings=_settings(arguments, project)), notes)


def _settings(arguments: Namespace, project: Project) -> Settings:
    settings = project.settings.with_paper_preset() if arguments.preset else project.settings
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    rules = {name: given[name] for name in ("trend", "step") if name in given}
    line_rules = {line: dict(changed) for line, changed in settings.line_rules.items()}
    for line, name, value in arguments.rule:
        (line_rules.setdefault(Names(project.network).line(line), {}) if line else rules)[name] = value
    changed = {name: given[name] for name in ("period", "count", "wait_window", "walk") if name in given}
    return replace(settings, **changed, rules=replace(settings.rules, **rules), line_rules=line_rules)
