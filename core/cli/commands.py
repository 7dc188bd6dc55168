"""What each command does. Results go to standard output; progress and warnings to standard error."""

import io
import json
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

from core.analysis.exhibit import Exhibit
from core.analysis.figures import figure_table, headline_figures, unserved_remark
from core.cli.arguments import parser
from core.cli.loading import read_project
from core.errors import InputError
from core.formats.demand import write_demand
from core.formats.files import check_output, write_file
from core.formats.sources import protect_source
from core.measures.wording import new_conflicts
from core.model.clock import format_time
from core.model.names import Names
from core.model.project import Project
from core.riders.figures import evaluate
from core.search.params import Params
from core.search.result import Step
from core.text import tr, trn

Reporter = Callable[[Project, Path], None]
_SHOWN_CONFLICTS = 5


def warn(notes: list[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def load(arguments: Namespace) -> Project:
    project, notes = read_project(arguments)
    warn(notes)
    return project


def chosen_lines(arguments: Namespace, project: Project) -> tuple[str, ...] | None:
    return None if arguments.lines is None else tuple(map(Names(project.network).line, arguments.lines.split(",")))


def _print(arguments: Namespace, data: object, exhibit: Exhibit) -> None:
    if arguments.json:
        print(json.dumps(data, indent=2))
        return
    rows = [["" if cell is None else str(cell) for cell in row] for row in exhibit.csv_rows()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), *exhibit.remarks, sep="\n")


def _check_writing(arguments: Namespace, project: Project, layout: str, lines: tuple[str, ...] | None) -> None:
    if not arguments.overwrite:
        protect_source(project, arguments.out, layout, lines)


def _write(project: Project, path: Path, layout: str = "calls", lines: tuple[str, ...] | None = None) -> None:
    warn(write_file(project, path, layout=layout, lines=lines, overwrite=True))
    if conflicts := new_conflicts(project):
        warn(
            [
                trn(
                    "The timetable has {count:,} new conflict:",
                    "The timetable has {count:,} new conflicts, such as:",
                    len(conflicts),
                ),
                *conflicts[:_SHOWN_CONFLICTS],
            ]
        )


def _evaluate(arguments: Namespace) -> None:
    project = load(arguments)
    figures, conflicts = evaluate(project), len(new_conflicts(project))
    counts = {
        tr("Trains"): figures.trains,
        tr("Lines"): figures.lines,
        tr("Transfer directions"): figures.transfer_directions,
    }
    counts |= {tr("Movable trains"): figures.movable, tr("Feeders"): figures.feeders, tr("New conflicts"): conflicts}
    rows = [(name, f"{count:,}") for name, count in counts.items()]
    rows += [(figure.name, figure.text(figure.value(figures))) for figure in headline_figures().values()]
    _print(
        arguments,
        asdict(figures) | {"conflicts": conflicts},
        Exhibit("", (tr("Figure"), tr("Value")), rows, remarks=unserved_remark(figures)),
    )


@contextmanager
def _interruptible() -> Iterator[Callable[[], bool]]:
    """Ctrl+C ends the search early, and its best is kept."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted.is_set
        return
    before = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted.is_set
    finally:
        signal.signal(signal.SIGINT, before)


def _optimize(arguments: Namespace) -> None:
    check_output(arguments.out)
    names = ("objective", "method", "seed", "time_limit", "iterations", "robust", "threads")
    given = {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}
    params = replace(Params().with_paper_preset() if arguments.preset else Params(), **given)
    project = load(arguments)
    params = replace(params, lines=chosen_lines(arguments, project))
    _check_writing(arguments, project, "calls", None)

    from core.search.solve import optimize  # only this command pays for numba

    warn([tr("Loading the optimiser. Its first run compiles it, which takes up to a minute.")])
    shown = 0.0

    def show(step: Step) -> None:
        nonlocal shown
        if step.seconds >= shown + 1:
            shown = step.seconds
            warn([tr("{step.share:4.0%}  {step.seconds:5.1f} s  gain {step.best_gain:+,.0f}", step=step)])

    with _interruptible() as stop:
        result = optimize(project, params, stop=stop, watch=show)
    _write(result.project, arguments.out)
    warn(result.unmet)
    table = figure_table(result.before, result.after)
    if result.bound is not None:
        table.remarks.append(
            tr("Gain {result.gain:,.0f}; no timetable gains more than {result.bound:,.0f}.", result=result)
        )
    elif params.method == "exact":
        warn([tr("The solver found no bound in the time given.")])
    data = {
        "before": asdict(result.before) | {"conflicts": len(new_conflicts(project))},
        "after": asdict(result.after) | {"conflicts": len(new_conflicts(result.project))},
        "method": params.method,
        "objective": params.objective,
    }
    more = {name: getattr(result, name) for name in ("gain", "bound", "optimal", "seconds", "iterations", "unmet")}
    _print(arguments, data | more, table)


def _convert(arguments: Namespace) -> None:
    check_output(arguments.out)
    project = load(arguments)
    _check_writing(arguments, project, arguments.layout, chosen_lines(arguments, project))
    if arguments.layout == "demand":
        check_output(arguments.out, [".csv"])
        write_demand(project, arguments.out)
    else:
        _write(project, arguments.out, arguments.layout, chosen_lines(arguments, project))


def _journey(arguments: Namespace) -> None:
    from core.analysis.travel import legs
    from core.measures.journeys import Planner

    planner = Planner(load(arguments), arguments.entry_walk, arguments.exit_walk)
    if (journey := planner.journey(arguments.origin, arguments.destination, arguments.at)) is None:
        cause = tr("No train gets from {0.origin} to {0.destination} after {1}")
        raise InputError(cause.format(arguments, format_time(arguments.at)))
    data = {
        "travel_time": journey.travel_time,
        "entry": format_time(journey.entry),
        "arrival": format_time(journey.arrival),
        "legs": [
            asdict(leg) | {"departure": format_time(leg.departure), "arrival": format_time(leg.arrival)}
            for leg in journey.legs
        ],
    }
    _print(arguments, data, legs(journey))


def _delays(arguments: Namespace) -> None:
    from core.analysis.robustness import under_delays

    exhibit = under_delays(load(arguments), draws=arguments.draws, seed=arguments.seed)
    keys = (
        "planned_syncs",
        "syncs",
        "syncs_deviation",
        "syncs_range",
        "transfer_wait",
        "wait_deviation",
        "tight_percent",
        "lateness",
    )
    data = {
        name: {key: row[column] for key, row in zip(keys, exhibit.rows, strict=True)}
        for column, name in enumerate(("baseline", "current"), 1)
    }
    _print(arguments, data, exhibit)


def run(argv: Sequence[str], report: Reporter) -> int:
    """`report` draws a PDF. It is passed in, as that takes Qt."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8. A console's code page may lack the stations' letters.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    arguments = parser().parse_args(argv)
    try:
        if arguments.command == "report":
            check_output(arguments.out, [".pdf"])
            report(load(arguments), arguments.out)
        else:
            commands = {
                "evaluate": _evaluate,
                "optimize": _optimize,
                "convert": _convert,
                "journey": _journey,
                "delays": _delays,
            }
            commands[arguments.command](arguments)
    except InputError as error:
        warn([f"metrosync: {error}"])
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
