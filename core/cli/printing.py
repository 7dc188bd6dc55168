"""This reads what the commands `report` and `pack` are asked to print."""

from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from core.cli.output import chosen_lines, load
from core.errors import InputError
from core.formats.files import check_output
from core.language import system_language
from core.model.values.project import Project
from core.text import tr


class PrintJob(NamedTuple):
    """This is a request for PDFs, which is carried out where Qt may be used."""

    project: Project
    paper: str  # "report", "pack" or a value of --paper
    out: Path
    lines: tuple[str, ...] | None
    language: str


def print_job(arguments: Namespace) -> PrintJob:
    """Check the arguments, and open the project."""
    paper = "pack"
    if arguments.command == "report":
        check_output(arguments.out, [".pdf"])
        paper = arguments.paper or ("departures" if arguments.departures else "report")
    if paper == "report" and arguments.lines:
        raise InputError(
            tr("The report is of all lines. Choose a paper with --paper, or leave out --lines")
        )
    project = load(arguments)
    language = arguments.language or system_language()
    return PrintJob(project, paper, arguments.out, chosen_lines(arguments, project), language)
