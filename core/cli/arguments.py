"""The commands' flags, and the project that they describe."""

import argparse
import datetime as dt
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.examples import EXAMPLES, example
from core.formats.demand import read_demand
from core.formats.files import open_file
from core.formats.timetable_export import LAYOUTS
from core.formats.timetable_import import read_times
from core.model.clock import parse_span, parse_time
from core.model.names import Names
from core.model.project import Project
from core.model.settings import ANY_TIME, COUNTS, RULE_NAMES, STEPS, TRENDS
from core.search.params import METHODS, OBJECTIVES
from core.text import tr


def installed_version() -> str:
    try:
        return version("metrosync")
    except PackageNotFoundError:
        return tr("(not installed)")


def _checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


def _window(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\s*", text)):
        raise InputError(tr("“{text}” is not a wait window; write it in seconds, like 0-120", text=text))
    return int(match[1]), int(match[2])


def _rule(text: str) -> tuple[str, str, object]:
    """[LINE:]NAME=VALUE"""
    target, _, value = text.partition("=")
    line, _, name = target.rpartition(":")
    if (name := name.replace("-", "_")) not in RULE_NAMES:
        raise InputError(tr("“{name}” is not a rule. The rules are {rules}", name=name, rules=", ".join(RULE_NAMES)))
    words: dict[str, dict[str, object]] = {
        **{rule: {"published": None, "free": ANY_TIME} for rule in ("first_train", "last_train")},
        **{rule: {"on": True, "off": False} for rule in ("regularity", "one_profile")},
        **{rule: {"off": None} for rule in ("turnaround", "efficiency_floor")},
    }
    parsers: dict[str, Callable[[str], object]] = {
        "first_train": parse_span,
        "last_train": parse_span,
        "efficiency_floor": float,
        "trend": str,
    }
    return line, name, words[name][value] if value in words.get(name, {}) else parsers.get(name, int)(value)


def _common() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False)
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help=tr("a GTFS zip or folder, a .csv, .xlsx or .metrosync file, or example:{names}", names="|".join(EXAMPLES)),
    )
    add(
        "--date",
        type=_checked(dt.date.fromisoformat),
        metavar="YYYY-MM-DD",
        help=tr("a feed's service day (default: a typical weekday)"),
    )
    add(
        "--period",
        type=_checked(parse_span),
        metavar="HH:MM-HH:MM",
        help=tr("the planning period (default: the whole day)"),
    )
    add("--count", choices=COUNTS, help=tr("count each feeder once, or every pair of trains"))
    add("--wait-window", type=_checked(_window), metavar="0-120", help=tr("the waits that make a sync, in seconds"))
    add("--trend", choices=TRENDS, help=tr("how the period's headways must change"))
    add("--walk", type=int, metavar="SECONDS", help=tr("for transfers with no walking time of their own"))
    add("--step", type=int, choices=STEPS, help=tr("times move by multiples of this many seconds"))
    add(
        "--rule",
        type=_checked(_rule),
        action="append",
        default=[],
        metavar="[LINE:]NAME=VALUE",
        help=tr("set a rule, such as shift=120"),
    )
    add("--preset", choices=["paper"], help=tr("start from the settings of the source paper"))
    add("--demand", type=Path, metavar="CSV", help=tr("passenger demand and weights"))
    add("--times", type=Path, metavar="CSV", help=tr("apply this timetable's times; FILE stays the baseline"))
    add("--encoding", help=tr("of text files that are not UTF-8, such as gbk or shift_jis"))
    add("--feed", metavar="NAME", help=tr("which feed, in a zip that holds several"))
    add("--all-modes", action="store_true", help=tr("take a feed's buses and ferries too"))
    return parser


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="metrosync",
        description=tr(
            "Synchronises transfers between metro lines. With no command, metrosync [FILE] opens the window."
        ),
    )
    top.add_argument("--version", action="version", version=f"MetroSync {installed_version()}")
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, json: bool = True) -> Callable[..., object]:
        add = commands.add_parser(name, parents=[_common()], help=summary, description=summary).add_argument
        if json:
            add("--json", action="store_true", help=tr("print one JSON object"))
        return add

    command("evaluate", tr("print the timetable's figures"))

    add = command("optimize", tr("search for better times"))
    add("--out", type=Path, required=True, help=tr("the result: .csv, .zip or .metrosync"))
    add("--objective", choices=OBJECTIVES)
    add("--method", choices=METHODS)
    add("--seed", type=int, metavar="N")
    add("--time-limit", type=float, metavar="SECONDS", help=tr("default: 10, unless --iterations is given"))
    add("--iterations", type=int, metavar="N", help=tr("with a seed, gives the same result on every run"))
    add("--lines", metavar="A,B", help=tr("change only these lines"))
    add("--robust", action="store_true", help=tr("value each connection by its chance of holding under delays"))
    add("--threads", type=int, metavar="N")

    add = command("convert", tr("write the timetable in another format"), json=False)
    add("out", type=Path, metavar="OUT", help=tr(".csv, .zip (GTFS) or .metrosync"))
    add("--layout", choices=(*LAYOUTS, "demand"), default="calls", help=tr("of a .csv; demand is the table to fill in"))
    add("--lines", metavar="A,B", help=tr("export only these lines"))

    add = command("journey", tr("find the earliest arrival between two stations"))
    add("--from", dest="origin", required=True, metavar="STATION")
    add("--to", dest="destination", required=True, metavar="STATION")
    add("--at", type=_checked(parse_time), required=True, metavar="HH:MM", help=tr("the time of entry"))
    add("--entry-walk", type=int, default=0, metavar="SECONDS")
    add("--exit-walk", type=int, default=0, metavar="SECONDS")

    add = command("delays", tr("simulate everyday delays on the baseline and the current timetable"))
    add("--draws", type=int, default=200, metavar="N")
    add("--seed", type=int, default=0, metavar="N")

    add = command("report", tr("write a PDF report of the changes from the baseline"), json=False)
    add("out", type=Path, metavar="OUT.pdf")
    return top


def warn(notes: list[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def chosen_lines(arguments: argparse.Namespace, project: Project) -> tuple[str, ...] | None:
    return None if arguments.lines is None else tuple(map(Names(project.network).line, arguments.lines.split(",")))


def load(arguments: argparse.Namespace) -> Project:
    if arguments.file.startswith("example:"):
        project = example(arguments.file.removeprefix("example:"))
    else:
        project, notes = open_file(
            arguments.file,
            date=arguments.date,
            all_modes=arguments.all_modes,
            encoding=arguments.encoding,
            feed=arguments.feed,
        )
        warn(notes)
    if arguments.date and str(arguments.date) != project.date:
        warn([tr("--date chooses among a GTFS feed's days; this file holds one day only")])
    for path, read in ((arguments.times, read_times), (arguments.demand, read_demand)):
        if path:
            edit, notes = read(path, project, arguments.encoding)
            project = edit.apply(project)
            warn(notes)

    settings = project.settings.with_paper_preset() if arguments.preset else project.settings
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    rules = {name: given[name] for name in ("trend", "step") if name in given}
    line_rules = {line: dict(changed) for line, changed in settings.line_rules.items()}
    for line, name, value in arguments.rule:
        (line_rules.setdefault(Names(project.network).line(line), {}) if line else rules)[name] = value
    changed = {name: given[name] for name in ("period", "count", "wait_window", "walk") if name in given}
    return replace(
        project, settings=replace(settings, **changed, rules=replace(settings.rules, **rules), line_rules=line_rules)
    )
