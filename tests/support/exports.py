"""The made-up feeds for the edges of an export."""

import gtfs_guru

from core.api import (
    open_file,
)
from support.feeds import CASES

EXPORTS = CASES / "exports"


def case(name, **options):
    return open_file(EXPORTS / f"{name}.zip", **options).project


def errors(path):
    return {notice.code for notice in gtfs_guru.validate(str(path)).errors()}
