"""This tells what the words of a heading hint at.

They never settle what a column is: its cells have to agree.
"""

import re
import unicodedata
from collections import Counter
from functools import cache, lru_cache

from core.formats.tables.vocabulary import section

# How strongly a heading hints at a role.
WHOLE = 3  # it is just that word
WORD = 2  # it has that word
# It begins or ends with a word such as "to" or "on", which may mean something else there.
SHORT_WORD = 1
_SHORT = 3  # letters
_MOST_WORDS_BESIDE_SHORT = 3
_FIRST_WIDE_LETTER = "\u2e80"  # the scripts from here on have no spaces between words


def _words(text: str) -> tuple[str, ...]:
    """Return a text's words, without case and accents.

    Joined words such as OriginStation and TOTAL_TRIPS are parted.
    """
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    bare = "".join(
        letter
        for letter in unicodedata.normalize("NFD", parted.casefold())
        if not unicodedata.combining(letter)
    )
    return tuple(re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", bare)))


@cache
def _phrases() -> list[tuple[str, str, str, bool]]:
    """List each role with each of its phrases.

    A phrase is given with spaces and without, and with whether it may have any ending.
    """
    return [
        (role, " ".join(_words(phrase)), "".join(_words(phrase)), phrase.endswith("*"))
        for role, phrases in section("ridership").items()
        for phrase in phrases
    ]


@lru_cache(maxsize=4096)
def hints(heading: str) -> Counter[str]:
    """Return how strongly a heading hints at each role of the vocabulary.

    Do not change what is returned.
    """
    words = _words(heading)
    text = " ".join(words)
    found: Counter[str] = Counter()
    letters = "".join(words)
    for role, phrase, phrase_letters, any_ending in _phrases():
        if phrase_letters not in letters:
            continue
        if letters == phrase_letters:
            strength = WHOLE
        elif phrase >= _FIRST_WIDE_LETTER:
            strength = WORD * (phrase in text)
        elif len(phrase) > _SHORT or role in ("other", "passengers", "day"):
            strength = WORD * (f" {phrase}{'' if any_ending else ' '}" in f" {text} ")
        else:
            is_brief = 0 < len(words) <= _MOST_WORDS_BESIDE_SHORT
            strength = SHORT_WORD * (is_brief and phrase in (words[0], words[-1]))
        if strength:
            found[role] = max(found[role], strength)
    return found


def gate_in(text: str, least: int = SHORT_WORD) -> str:
    """Return "entries" or "exits" if a heading or a cell says just one, or else an empty text."""
    said = hints(text)
    if said["entries"] == said["exits"] or max(said["entries"], said["exits"]) < least:
        return ""
    is_compared = min(said["entries"], said["exits"]) >= WORD
    return "" if is_compared else max(("entries", "exits"), key=said.__getitem__)
