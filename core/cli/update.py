"""This is the command `update`, which moves a project to a newer timetable."""

from argparse import Namespace
from pathlib import Path

from core.cli.loading import EXAMPLE, table_choices
from core.cli.output import checked_layout, load, warn, write
from core.errors import InputError
from core.examples import example
from core.formats.files import check_output
from core.formats.writing import write_csv
from core.text import tr
from core.updating.update import Update


def run_update(arguments: Namespace) -> None:
    """Write the updated project, and print the list.

    The flags for reading files hold for the newer timetable too.
    """
    check_output(arguments.out)
    if arguments.list:
        check_output(arguments.list, [".csv"])
    new = arguments.file[1:]
    arguments.file = arguments.file[:1]
    if not new:
        raise InputError(tr("Give the project, the newer timetable and the file to write"))
    update = Update(load(arguments))
    if new[0].startswith(EXAMPLE):
        update.take(example(new[0].removeprefix(EXAMPLE)), new[0])
    else:
        options = {name: getattr(arguments, name) for name in ("all_modes", "encoding", "feed")}
        update.read([Path(name) for name in new], choices=table_choices(arguments), **options)
    warn(update.notes)
    project, ledger = update.result(arguments.prefer == "ours")
    write(arguments, project, checked_layout(arguments, project, "calls", None))
    print(*ledger.notes(), sep="\n")
    if arguments.list:
        write_csv(arguments.list, ledger.finding().csv_rows())
