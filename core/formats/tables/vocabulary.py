"""This reads from resources/words the words of each language that tables use.

There is a file per language, with these sections. A word that another file has already need not be
repeated.

- `columns`: the headings of a timetable's columns. A heading must be just that word.
- `ridership`: words in the headings of ridership. A word may stand under several roles, as the
  cells decide between them. `amount` is a weaker word for passengers; `group` names a column whose
  rows may be added up, or one of its values; and `other` is a column that counts no riders. A `*`
  at the end stands for any ending.
- `days`: names of days, and the words that join two of them.
- `marks`: words for totals, directions, files, sheets, headways, units, kinds of train and
  junctions, and the word between the two ends of a time band.
"""

import re
import tomllib
from functools import cache
from importlib import resources


@cache
def section(name: str) -> dict[str, tuple[str, ...]]:
    """Return a section's words by key, for all languages together."""
    found: dict[str, dict[str, None]] = {}
    for language in _languages():
        for key, words in language.get(name, {}).items():
            found.setdefault(key, {}).update(dict.fromkeys(words))
    return {key: tuple(words) for key, words in found.items()}


@cache
def _languages() -> list[dict[str, dict[str, list[str]]]]:
    files = sorted(
        resources.files("resources").joinpath("words").iterdir(),
        key=lambda file: file.name != "en.toml",
    )
    return [tomllib.loads(file.read_text("utf-8")) for file in files if file.name.endswith(".toml")]


def any_of(name: str, *keys: str) -> str:
    """Return a regular expression for a section's words under these keys.

    The longest are tried first.
    """
    distinct = {word for key in keys for word in section(name)[key]}
    words = sorted(distinct, key=lambda word: (-len(word), word))
    spaced = (
        re.escape(word).replace(r"\ ", r"\s?").replace(r"\-", r"\s*[-–]\s*") for word in words
    )
    return f"(?:{'|'.join(spaced)})"
