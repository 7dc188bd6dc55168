"""This holds what the writer and the reader of an exported workbook agree on."""

import re

PROJECT_SHEET = "MetroSync"  # hidden. Its first row names the sheets of figures and of walks.
# This starts each piece of the project's Base64, so that none is taken for a number or a formula.
CHUNK_MARK = "~"
WALK_COLUMNS = (
    "station",
    "from_line",
    "from_direction",
    "to_station",
    "to_line",
    "to_direction",
    "walk",
    "in_use",
    "number",
)
# A cell holds 32,767 characters, and escapes can make a text several times as long.
_LONGEST_TEXT = 1000
_UNWRITABLE = re.compile("[\\x00-\\x1f\\ud800-\\udfff\\ufffe\\uffff]")


def cell_text(text: str) -> str:
    """Return as much of a text as a cell can hold."""
    return _UNWRITABLE.sub(" ", text)[:_LONGEST_TEXT]
