"""The made-up feeds for the edges of an export."""

import pytest

from core.api import (
    open_file,
)
from support.feeds import CASES

EXPORTS = CASES / "exports"


def case(name, **options):
    return open_file(EXPORTS / f"{name}.zip", **options).project


def validated(path):
    """What the GTFS validator finds. It cannot be loaded under Wine 8."""
    return pytest.importorskip("gtfs_guru", exc_type=ImportError).validate(str(path))


def errors(path):
    return {notice.code for notice in validated(path).errors()}
