"""The made-up feeds of tests/cases."""

from core.formats.files import open_file
from support.feeds import CASES


def case(name, **options):
    return open_file(CASES / "feeds" / name, **options)


def walks(project):
    return {(t.source.line, t.target.line): t.walk for t in project.network.transfers if t.enabled}
