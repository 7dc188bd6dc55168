"""This is the command `optimize`."""

import signal
import tempfile
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

from core.analysis.figures import (
    changed_sentence,
    figure_table,
    gains_sentences,
    gaps_sentence,
    holding_sentence,
    period_table,
)
from core.analysis.finding import Finding
from core.cli.loading import given_flags
from core.cli.output import checked_layout, chosen_lines, load, show, warn, write
from core.errors import InputError
from core.formats.files import check_output
from core.formats.project.archive import SUFFIX, save_project
from core.measures.live.conflict_texts import new_conflicts
from core.model.values.days import publish
from core.model.values.project import Project
from core.search.advice import advise, held_back
from core.search.needs import needed_kernels
from core.search.params import Params
from core.search.result import Result, Step
from core.search.solve import optimize
from core.text import tr
from core.warmup import compile_in_background, needs_compiling

_PARAMS = (
    "objective",
    "method",
    "seed",
    "time_limit",
    "iterations",
    "robust",
    "threads",
    "max_changes",
    "whole_trains",
    "allow_cuts",
    "as_planned",
)
_REPORTED = (
    "gain",
    "bound",
    "optimal",
    "seconds",
    "iterations",
    "unmet",
    "hours_expected",
    "hours_saved",
    "hours_this_run",
    "hours_from_cuts",
    "hours_by_punctuality",
    "newly_served",
    "syncs_expected",
    "trains_changed",
)


@contextmanager
def _interruptible() -> Iterator[Callable[[], bool]]:
    """Yield a function that tells whether Ctrl+C was pressed, so a search can keep its best."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted.is_set
        return
    before = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted.is_set
    finally:
        signal.signal(signal.SIGINT, before)


def _search(project: Project, params: Params) -> tuple[Result, bool]:
    """Return the search's result, and whether the user stopped it."""
    groups = list(dict.fromkeys([*needed_kernels(project, params), "riders"]))
    if needs_compiling(groups):
        warn([tr("Compiling the optimiser. This is done once, and takes about 20 s.")])
        compile_in_background(groups=groups)
    shown = 0.0

    def tell(step: Step) -> None:
        nonlocal shown
        if step.seconds >= shown + 1:
            shown = step.seconds
            warn(
                [
                    tr(
                        "{step.share:4.0%}  {step.seconds:5.1f} s  gain {step.best_gain:+,.0f}",
                        step=step,
                    )
                ]
            )

    with _interruptible() as stop:
        return optimize(project, params, stop=stop, watch=tell), stop()


def _write_or_rescue(arguments: Namespace, project: Project, layout: str) -> int:
    """Write the result and return its number of conflicts, or else save it in a temporary folder.

    A search is not lost because its target has become unwritable while it ran.
    """
    try:
        return write(arguments, publish(project) if arguments.whole_feed else project, layout)
    except InputError as error:
        rescued = Path(tempfile.mkdtemp(prefix="metrosync-")) / f"{arguments.out.stem}{SUFFIX}"
        save_project(project, rescued)
        raise InputError(
            tr("{cause}. The result was kept in {file}", cause=error, file=rescued)
        ) from error


def _params(arguments: Namespace) -> Params:
    """Return the search's parameters as the flags give them, but for the lines."""
    defaults = Params().with_paper_preset() if arguments.preset else Params()
    return replace(defaults, **given_flags(arguments, _PARAMS))


def _tables(result: Result) -> list[Finding]:
    tables = [figure_table(result.before, result.after)]
    if len(result.after.periods) > 1:
        tables.append(period_table(result.before, result.after))
    return tables


def _sentences(result: Result) -> list[str]:
    """Say what the result is worth to riders, how much it changes, and how good it is proved."""
    syncs_won = result.after.syncs_day - result.before.syncs_day
    sentences = [
        holding_sentence(syncs_won, result.syncs_expected),
        *gains_sentences(result.gains()),
        changed_sentence(result.trains_changed),
        gaps_sentence(result.gap_changes),
    ]
    if result.bound is not None:
        sentences.append(
            tr(
                "Gain {result.gain:,.0f}; no timetable gains more than {result.bound:,.0f}.",
                result=result,
            )
        )
    return sentences


def _as_json(
    project: Project, params: Params, result: Result, conflicts: int, advice: list[str]
) -> dict[str, object]:
    return {
        "before": asdict(result.before) | {"conflicts": len(new_conflicts(project))},
        "after": asdict(result.after) | {"conflicts": conflicts},
        "method": params.method,
        "objective": params.objective,
        **{name: getattr(result, name) for name in _REPORTED},
        "conflicts": conflicts,
        "trips_made_up": project.trips is None or project.trips.made_up,
        "trips_estimated": bool(project.trips and project.trips.estimated),
        "advice": advice,
        "largest_headway_change": result.gap_changes.largest_share,
    }


def run_optimize(arguments: Namespace) -> None:
    """Search, write the result, and print its figures.

    The file and the tables come first, as the riders' ordinary days take a large network seconds.
    """
    check_output(arguments.out)
    params = _params(arguments)
    project = load(arguments)
    params = replace(params, lines=chosen_lines(arguments, project))
    layout = checked_layout(arguments, project, "calls", None)
    result, stopped = _search(project, params)

    # The riders' kernels need no GIL, and writing needs little else.
    with ThreadPoolExecutor(1, "metrosync-saving") as helper:
        gains = helper.submit(result.gains)
        conflicts = _write_or_rescue(arguments, result.project, layout)
        if not arguments.json:
            show(arguments, None, *_tables(result))
        # These are kept in the result, and are worked out here as this thread would only wait.
        _ = result.syncs_expected, result.gap_changes
        gains.result()

    warn(result.unmet)
    if params.method == "exact" and result.bound is None:
        warn([tr("The solver found no bound in the time given.")])
    wants_advice = arguments.advise
    if wants_advice is None:
        wants_advice = held_back(result) and not stopped
    advice = [each.sentence for each in advise(project, params)] if wants_advice else []
    if advice:
        warn([tr("The rules hold this result back. Short trial runs with one of them eased:")])
        warn(advice)
    if arguments.json:
        show(arguments, _as_json(project, params, result, conflicts, advice))
    else:
        print(*_sentences(result), sep="\n")
