"""This defines the flags of the commands and of the window."""

import argparse
import datetime as dt
import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from core.cli.loading import AUTO, EXAMPLE, read_project
from core.errors import InputError
from core.examples import EXAMPLES
from core.formats.files import Opened
from core.formats.ridership.table import MEAN
from core.formats.tables.cells.bands import parse_band
from core.formats.timetable_export import LAYOUTS
from core.language import LANGUAGES
from core.model.editing.dates import parse_dates
from core.model.values.clock import parse_span, parse_time
from core.model.values.settings import ANY_TIME, COUNTS, RULE_NAMES, STEPS, TRENDS
from core.progress import Progress
from core.search.params import METHODS, OBJECTIVES
from core.text import tr
from core.updating.update import PREFERENCES

PAPERS = ("notice", "timetable", "cards", "diagram", "departures")


_END_TRAIN_WORDS = {"published": None, "free": ANY_TIME}
_SWITCH_WORDS = {"on": True, "off": False}
_OFF_WORD = {"off": None}
# These are the words that a rule takes in place of a value.
_RULE_WORDS: dict[str, Mapping[str, object]] = {
    "first_train": _END_TRAIN_WORDS,
    "last_train": _END_TRAIN_WORDS,
    "regularity": _SWITCH_WORDS,
    "one_profile": _SWITCH_WORDS,
    "turnaround": _OFF_WORD,
    "efficiency_floor": _OFF_WORD,
    "headway_change": _OFF_WORD,
    "max_vehicles": _OFF_WORD,
}
# The value of any other rule is a whole number.
_RULE_PARSERS: dict[str, Callable[[str], object]] = {
    "first_train": parse_span,
    "last_train": parse_span,
    "efficiency_floor": float,
    "headway_change": float,
    "trend": str,
}
AddFlag = Callable[..., object]


def installed_version() -> str:
    """Return MetroSync's version, from the package's metadata."""
    try:
        return version("metrosync")
    except PackageNotFoundError:
        return tr("(not installed)")


def _checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Return a flag's parser, whose refusals argparse then shows in their own words."""

    def read(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


def _window(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\s*", text)
    if not match:
        raise InputError(
            tr("“{text}” is not a wait window; write it in seconds, like 0-120", text=text)
        )
    return int(match[1]), int(match[2])


def _rule(text: str) -> tuple[str, str, object]:
    """Read a rule, written as [LINE:]NAME=VALUE."""
    target, _, value = text.partition("=")
    line, _, name = target.rpartition(":")
    name = name.replace("-", "_")
    if name not in RULE_NAMES:
        raise InputError(
            tr(
                "“{name}” is not a rule. The rules are {rules}",
                name=name,
                rules=", ".join(RULE_NAMES),
            )
        )
    words = _RULE_WORDS.get(name, {})
    if value in words:
        return line, name, words[value]
    parse = _RULE_PARSERS.get(name, int)
    return line, name, parse(value)


def _periods(text: str) -> str | list[tuple[int, int, str]]:
    """Read periods, written as "auto" or as HH:MM-HH:MM[=TREND],…"""
    if text.strip().lower() == AUTO:
        return AUTO
    entries = [entry.partition("=") for entry in text.split(",")]
    return [(*parse_span(span), trend.strip()) for span, _, trend in entries]


def _named_periods(text: str) -> dict[str, tuple[int, int]]:
    """Read the hours of named periods, written as NAME=HH:MM-HH:MM,…"""
    entries = [entry.rpartition("=") for entry in text.split(",")]
    return {name.strip(): parse_band(hours) for name, _, hours in entries}


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(tr("reading files")).add_argument
    add("--encoding", help=tr("of text files that are not UTF-8, such as gbk or shift_jis"))
    add("--feed", metavar="NAME", help=tr("which feed, in a zip that holds several"))
    add("--all-modes", action="store_true", help=tr("take a feed's buses and ferries too"))
    add(
        "--table-choices",
        type=Path,
        metavar="JSON",
        help=tr("how to read tables, as the import dialog saves it"),
    )
    add(
        "--trains-in",
        choices=("columns", "rows", "calls"),
        help=tr("a table has a train per column or row, or a row per call"),
    )
    add("--stations", metavar="A,B,C", help=tr("in order, for a table that names none"))
    add(
        "--skip-faulty",
        action="store_true",
        help=tr("leave out and list a table's trains that have faulty cells"),
    )
    add(
        "--alike",
        choices=("days", "lines", "together"),
        help=tr("what sheets are that serve the same stations at the same hours"),
    )


def _date_or_mean(text: str) -> dt.date | str:
    return MEAN if text == MEAN else dt.date.fromisoformat(text)


def _add_riders(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(tr("riders")).add_argument
    add(
        "--trips",
        metavar="FILE|even",
        help=tr("ridership between stations, or the made-up table even"),
    )
    add(
        "--trips-date",
        type=_checked(_date_or_mean),
        metavar="YYYY-MM-DD|mean",
        help=tr("for a table of several dates; mean takes those of the day type in view"),
    )
    add(
        "--trips-periods",
        type=_checked(_named_periods),
        metavar="NAME=07:00-10:00,…",
        help=tr("the hours of periods that the table only names"),
    )
    add(
        "--trips-columns",
        metavar="origin=From,…",
        help=tr("what columns hold, each by its heading or its letter"),
    )
    add(
        "--trips-choices",
        type=Path,
        metavar="JSON",
        help=tr("how to read ridership, as the import dialog saves it"),
    )
    add(
        "--trips-part",
        metavar="NAME",
        help=tr("which sheet or day type (default: that of the day)"),
    )
    add("--trips-origins", choices=("rows", "columns"), help=tr("where a matrix has its origins"))
    add(
        "--trips-pairing",
        type=Path,
        metavar="CSV",
        help=tr("rows of a name or code, and the station that it means"),
    )
    add("--demand", type=Path, metavar="CSV", help=tr("passenger demand and weights"))


def _common(file_optional: bool = False) -> "_Intermixed":
    """Return a parser of the flags that all commands and the window share."""
    parser = _Intermixed("metrosync", add_help=False)
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        nargs="*" if file_optional else "+",
        help=tr(
            "a GTFS zip or folder, one or more tables, a .metrosync file, or example:{names}",
            names="|".join(EXAMPLES),
        ),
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
    add(
        "--periods",
        type=_checked(_periods),
        metavar="auto|LIST",
        help=tr("those found, or such as 06:00-07:30=narrowing,09:00-10:30=widening"),
    )
    add(
        "--day",
        metavar="NAME",
        help=tr("a day type of the table, feed or project (default: the weekday)"),
    )
    add(
        "--plan",
        metavar="NAME",
        help=tr("a plan of the project (default: the one that was in view)"),
    )
    _add_settings(add)
    _add_changes(add)
    _add_riders(parser)
    _add_reading(parser)
    return parser


def _add_settings(add: AddFlag) -> None:
    add(
        "--keep-pattern",
        action="store_true",
        default=None,
        help=tr("change all of a service's movable trains alike"),
    )
    add("--count", choices=COUNTS, help=tr("count each feeder once, or every pair of trains"))
    add(
        "--wait-window",
        type=_checked(_window),
        metavar="0-120",
        help=tr("the waits that make a sync, in seconds"),
    )
    add("--trend", choices=TRENDS, help=tr("how the period's headways must change"))
    add(
        "--walk",
        type=int,
        metavar="SECONDS",
        help=tr("for transfers with no walking time of their own"),
    )
    add(
        "--walk-spread",
        type=float,
        metavar="0.2",
        help=tr("how much riders' walking paces differ on an ordinary day"),
    )
    add(
        "--punctuality",
        type=float,
        metavar="PERCENT",
        help=tr("how many departures are within a minute of plan"),
    )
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


def _add_changes(add: AddFlag) -> None:
    add(
        "--times",
        type=Path,
        metavar="CSV",
        help=tr("apply this timetable's times; FILE stays the baseline"),
    )
    add(
        "--alter",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=tr("change the service by a table of headways, extra trains and works"),
    )
    add(
        "--only-dates",
        type=_checked(parse_dates),
        metavar="YYYY-MM-DD,FIRST..LAST",
        help=tr("make these dates days of their own; --alter applies to each"),
    )
    add(
        "--resolve",
        action="store_true",
        help=tr("clear the new conflicts by the least movement of trains"),
    )


class _Intermixed(argparse.ArgumentParser):
    """This is a command's parser, which lets flags stand between the files and OUT."""

    _parsing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        if self._parsing:  # argparse comes back here for each of its two passes
            return super().parse_known_args(args, namespace)
        self._parsing = True
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._parsing = False


def _add_printing(add: AddFlag) -> None:
    add("--lines", metavar="A,B", help=tr("print the papers of these lines only"))
    add("--language", choices=list(LANGUAGES), help=tr("the language of the papers"))


def _add_writing(add: AddFlag) -> None:
    add(
        "--overwrite",
        action="store_true",
        help=tr("allow an export to replace the file that it came from"),
    )

    add(
        "--whole-feed",
        action="store_true",
        help=tr("OUT.zip is the source feed, with the edits put in"),
    )
    add(
        "--from-date",
        type=_checked(dt.date.fromisoformat),
        metavar="YYYY-MM-DD",
        help=tr("with --whole-feed, the date from which the edits apply"),
    )
    add(
        "--until-date",
        type=_checked(dt.date.fromisoformat),
        metavar="YYYY-MM-DD",
        help=tr("with --whole-feed, the last date on which the edits apply"),
    )
    add(
        "--like-days",
        action="store_true",
        help=tr("with --whole-feed, carry edits to the day types that run those trains"),
    )
    add(
        "--id-list",
        type=Path,
        metavar="CSV",
        help=tr("with --whole-feed, list the old trip ids against the new"),
    )
    add(
        "--workings",
        action="store_true",
        help=tr("with --whole-feed, write each vehicle's working as a block_id"),
    )


def _add_optimize(add: AddFlag) -> None:
    add("--out", type=Path, required=True, help=tr("the result: .csv, .xlsx, .zip or .metrosync"))
    _add_writing(add)
    add("--objective", choices=OBJECTIVES)
    add("--method", choices=METHODS)
    add("--seed", type=int, metavar="N")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=tr("default: 10, unless --iterations is given"),
    )
    add(
        "--iterations",
        type=int,
        metavar="N",
        help=tr("with a seed, gives the same result on every run"),
    )
    add("--lines", metavar="A,B", help=tr("change only these lines"))
    add(
        "--robust",
        action="store_true",
        help=tr("value each connection by its chance of holding on an ordinary day"),
    )
    add(
        "--as-planned",
        action="store_true",
        help=tr("judge riders' time as planned, not as on an ordinary day"),
    )
    add("--max-changes", type=int, metavar="N", help=tr("change no more trains than this"))
    add(
        "--whole-trains",
        action="store_true",
        help=tr("only shift whole trains; change no running or dwell time"),
    )
    add("--allow-cuts", action="store_true", help=tr("let journey shorten running and dwell times"))
    add(
        "--advise",
        action=argparse.BooleanOptionalAction,
        help=tr("try which rules hold the result back (default: if it gains little)"),
    )
    add("--threads", type=int, metavar="N")


def _add_convert(add: AddFlag) -> None:
    add("out", type=Path, metavar="OUT", help=tr(".csv, .xlsx, .zip (GTFS) or .metrosync"))
    _add_writing(add)
    add(
        "--layout",
        choices=(*LAYOUTS, "demand"),
        default="calls",
        help=tr("of a .csv; demand is the table to fill in"),
    )
    add("--lines", metavar="A,B", help=tr("export only these lines"))


def _add_update(add: AddFlag) -> None:
    add("out", type=Path, metavar="OUT", help=tr(".csv, .xlsx, .zip (GTFS) or .metrosync"))
    _add_writing(add)
    add(
        "--prefer",
        choices=PREFERENCES,
        default="theirs",
        help=tr("who wins where both changed a train"),
    )
    add(
        "--list",
        type=Path,
        metavar="CSV",
        help=tr("write all that was changed, carried over and dropped"),
    )


def _add_journey(add: AddFlag) -> None:
    add("--from", dest="origin", required=True, metavar="STATION")
    add("--to", dest="destination", required=True, metavar="STATION")
    add(
        "--at",
        type=_checked(parse_time),
        required=True,
        metavar="HH:MM",
        help=tr("the time of entry"),
    )
    add("--entry-walk", type=int, default=0, metavar="SECONDS")
    add("--exit-walk", type=int, default=0, metavar="SECONDS")


def _add_delays(add: AddFlag) -> None:
    add("--draws", type=int, default=200, metavar="N")
    add("--seed", type=int, default=0, metavar="N")


def _add_report(add: AddFlag) -> None:
    add("out", type=Path, metavar="OUT.pdf")
    add("--departures", action="store_true", help=tr("write a departure sheet per station instead"))
    add("--paper", choices=PAPERS, help=tr("write this paper for staff instead"))
    _add_printing(add)


def _add_pack(add: AddFlag) -> None:
    add("out", type=Path, metavar="FOLDER")
    _add_printing(add)


def parser() -> argparse.ArgumentParser:
    """Return the parser of the commands and their flags.

    The window's flags are read by `window_request`.
    """
    top = argparse.ArgumentParser(
        prog="metrosync",
        description=tr(
            "Synchronises transfers between metro lines. With no command, metrosync [FILE] opens "
            "the window; it takes the flags that all commands share."
        ),
    )
    top.add_argument("--version", action="version", version=f"MetroSync {installed_version()}")
    commands = top.add_subparsers(parser_class=_Intermixed, dest="command", required=True)

    def command(name: str, summary: str, json: bool = True) -> AddFlag:
        own = commands.add_parser(name, parents=[_common()], help=summary, description=summary)
        add = own.add_argument
        if json:
            add("--json", action="store_true", help=tr("print one JSON object"))
        return add

    command("evaluate", tr("print the timetable's figures"))

    _add_optimize(command("optimize", tr("search for better times")))
    _add_convert(command("convert", tr("write the timetable in another format"), json=False))
    _add_update(
        command(
            "update", tr("move a project to a newer timetable: update PROJECT NEW OUT"), json=False
        )
    )
    _add_journey(command("journey", tr("find the earliest arrival between two stations")))
    _add_delays(
        command("delays", tr("simulate everyday delays on the baseline and the current timetable"))
    )
    _add_report(
        command("report", tr("write a PDF report of the changes from the baseline"), json=False)
    )
    _add_pack(command("pack", tr("write all of a day's papers into a folder"), json=False))
    return top


def window_request(argv: Sequence[str]) -> tuple[list[Path], Callable[[Progress], Opened] | None]:
    """Return the files that the window is to open, and how to read them if flags are given."""
    arguments, unknown = _common(file_optional=True).parse_known_args(argv)
    if unknown or not all(os.path.exists(name) for name in arguments.file[1:]):
        parser().error(
            tr("these are not a command, a file or its flags: {words}", words=" ".join(argv))
        )
    arguments.file = arguments.file or [EXAMPLE + EXAMPLES[0]]
    paths = [Path(name) for name in arguments.file if not name.startswith(EXAMPLE)]
    return paths, partial(read_project, arguments) if len(argv) > len(paths) else None
