"""This carries out each command."""

import io
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path

from core.analysis.figures import period_table, unserved_remark
from core.analysis.finding import Finding
from core.analysis.robustness import under_delays
from core.analysis.travel import legs
from core.cli.arguments import parser
from core.cli.optimize import run_optimize
from core.cli.output import checked_layout, chosen_lines, load, show, warn, write
from core.cli.printing import PrintJob, print_job
from core.cli.update import run_update
from core.errors import InputError
from core.formats.demand import write_demand
from core.formats.files import check_output
from core.measures.figures.headline import figures_in
from core.measures.journeys.planner import Planner
from core.measures.live.conflict_texts import new_conflicts
from core.model.values.clock import format_time
from core.riders.figures import evaluate
from core.text import tr

BAD_INPUT = 2  # an exit status, as argparse has it
_INTERRUPTED = 130  # the exit status that a shell gives to Ctrl+C
Reporter = Callable[[PrintJob], list[Path]]


def _evaluate(arguments: Namespace) -> None:
    project = load(arguments)
    figures = evaluate(project)
    conflicts = len(new_conflicts(project))
    counts = {
        tr("Trains"): figures.trains,
        tr("Lines"): figures.lines,
        tr("Transfer directions"): figures.transfer_directions,
        tr("Movable trains"): figures.movable,
        tr("Feeders"): figures.feeders,
        tr("New conflicts"): conflicts,
    }
    rows = [(name, f"{count:,}") for name, count in counts.items()]
    rows += [(figure.name, figure.text(figure.value(figures))) for figure in figures_in(figures)]
    table = Finding("", (tr("Figure"), tr("Value")), rows, remarks=unserved_remark(figures))
    periods = [period_table(figures, figures)] if len(figures.periods) > 1 else []
    show(arguments, asdict(figures) | {"conflicts": conflicts}, table, *periods)


def _convert(arguments: Namespace) -> None:
    check_output(arguments.out)
    project = load(arguments)
    lines = chosen_lines(arguments, project)
    layout = checked_layout(arguments, project, arguments.layout, lines)
    if layout == "demand":
        check_output(arguments.out, [".csv"])
        write_demand(project, arguments.out)
    else:
        write(arguments, project, layout, lines)


def _journey(arguments: Namespace) -> None:
    planner = Planner(load(arguments), arguments.entry_walk, arguments.exit_walk)
    journey = planner.journey(arguments.origin, arguments.destination, arguments.at)
    if journey is None:
        cause = tr("No train gets from {origin} to {destination} after {time}")
        raise InputError(cause.format(**vars(arguments), time=format_time(arguments.at)))
    data = {
        "travel_time": journey.travel_time,
        "entry": format_time(journey.entry),
        "arrival": format_time(journey.arrival),
        "legs": [
            asdict(leg)
            | {"departure": format_time(leg.departure), "arrival": format_time(leg.arrival)}
            for leg in journey.legs
        ],
    }
    show(arguments, data, legs(journey))


def _delays(arguments: Namespace) -> None:
    finding = under_delays(load(arguments), draws=arguments.draws, seed=arguments.seed)
    keys = (
        "planned_syncs",
        "syncs",
        "syncs_deviation",
        "syncs_range",
        "transfer_wait",
        "wait_deviation",
        "tight_percent",
        "lateness",
        "planned_journey_time",
        "journey_time",
    )
    data = {
        name: {key: row[column] for key, row in zip(keys, finding.rows, strict=True)}
        for column, name in enumerate(("baseline", "current"), 1)
    }
    show(arguments, data, finding)


_COMMANDS = {
    "evaluate": _evaluate,
    "optimize": run_optimize,
    "convert": _convert,
    "update": run_update,
    "journey": _journey,
    "delays": _delays,
}


def run(argv: Sequence[str], report: Reporter) -> int:
    """Carry out a command, and return its exit status.

    `report` draws a PDF. It is passed in, as that takes Qt.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8. A console's code page may lack the stations' letters.
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    arguments = parser().parse_args(argv)
    try:
        if arguments.command in ("report", "pack"):
            written = report(print_job(arguments))
            if arguments.command == "pack":
                print(*written, sep="\n")
        else:
            _COMMANDS[arguments.command](arguments)
    except InputError as error:
        warn([f"metrosync: {error}"])
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0
