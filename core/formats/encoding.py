"""This finds a text file's encoding, or says why it cannot."""

import codecs
import re
from collections.abc import Callable, Collection

from core.errors import EncodingError, InputError
from core.text import tr

ENCODINGS = (
    "utf-8",
    "utf-16",
    "gb18030",
    "cp932",
    "cp1252",
    "big5",
    "cp949",
    "cp1250",
    "cp1251",
    "cp1254",
    "cp1257",
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
# These are foreign characters that touch a Latin word: within it, at its end, or at its start.
_GLUED_TO_A_WORD = re.compile(
    r"(?<=[A-Za-z])[^\x00-\x7f]+(?![^\x00-\x7f])(?=[a-z])"
    r"|(?<=[a-z])[^\x00-\x7f](?![^\x00-\x7f])"
    r"|(?<![^\x00-\x7f])[^\x00-\x7f](?=[a-z])"
)


def marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a file's first bytes give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    head = head[:4096]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    return None


def _two_bytes_in(encoding: str, low: bytes, high: bytes) -> Callable[[str], bool]:
    def usual(run: str) -> bool:
        codes = [letter.encode(encoding, "ignore") for letter in run]
        return all(len(code) == 2 and low <= code <= high for code in codes)

    return usual


# Whether a run of non-ASCII characters looks like the everyday writing of the encoding's languages.
_USUAL: dict[str, Callable[[str], bool]] = {
    "gb18030": _two_bytes_in("gb2312", b"\xa1\xa1", b"\xf7\xfe"),
    "cp932": _two_bytes_in("shift_jis", b"\x81\x40", b"\xea\xa4"),
    "cp1252": lambda run: bool(
        re.fullmatch("[À-ÖØ-öø-ÿŒœŠšŽž]{1,2}|[à-ÿßšž]{3,4}|[\xa0–—‘’“”«»°ºª·€…´]{1,2}", run)
    ),
    "cp949": lambda run: len(run) > 1 and _two_bytes_in("euc_kr", b"\xb0\xa1", b"\xc8\xfe")(run),
    "cp1251": lambda run: bool(re.fullmatch("[А-ЯЁІЇЄа-яёіїє][а-яёіїє]{2,}", run)),
}


_VOWEL = "[aeiouáéíóú]"
_CONSONANT = "[b-df-hj-np-tv-xz]"
# The Latin code pages give most bytes a letter each. So a reading must keep to one language's
# alphabet, and have no letter where its languages never put it.
_LATIN = {
    "cp1252": (
        (
            "àâæçéèêëîïôœùûüÿ",
            "äöüßé",
            "áéíñóúü",
            "áàâãçéêíóôõú",
            "àçéèíïóòúü",
            "àéèìòùí",
            "åäöéü",
            "åæøé",
            "áæðéíóöúýþ",
        ),
        rf"è{_VOWEL}|\bè\w|ñ(?!{_VOWEL})|[ùìò]\w|ø[aeiouí]|æ(?:{_VOWEL}|\b)|\wþ",
    ),
    "cp1250": (
        ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "áäčďéíľňóôšťúýž", "čćđšž", "ăâîşţ"),
        rf"(?:{_CONSONANT}|\b)[čřćń]{_CONSONANT}|ń{_VOWEL}|ă[oe]|ő[e]",
    ),
    "cp1254": (("âçğıi̇îöşüû",), r"\bğ"),
    "cp1257": (("ąčęėįšųūž", "āčēģīķļņšūž"), rf"(?:{_CONSONANT}|\b)č{_CONSONANT}|ą\b|\A[^šžč]*\Z"),
}
# This share of a reading must look right, and it must beat the next by this much.
_LIKELY = 0.7
_LEAD = 0.25
# Korean's letters are also valid as the first three fifths of common Chinese ones. That this many
# different letters all fall there by chance is less likely than one in a thousand.
_SURELY_KOREAN = 15


def _fits(encoding: str, text: str) -> bool:
    alphabets, unlikely = _LATIN[encoding]
    letters = {
        letter
        for letter in text.lower()
        if not letter.isascii() and letter not in "\xa0–—‘’“”«»°ºª·€…´"
    }
    fits_an_alphabet = any(letters.issubset(alphabet) for alphabet in alphabets)
    return fits_an_alphabet and not re.search(unlikely, text.lower())


def _latin_encoding(readings: dict[str, str]) -> str | None:
    """Return the Latin code page whose reading fits a language, if no other reads otherwise."""
    latin = {name: text for name, text in readings.items() if name in _LATIN}
    fitting = {name: text for name, text in latin.items() if _fits(name, text)}
    western = latin.get("cp1252")
    if (
        not fitting
        and western is not None
        and latin.get("cp1250") == western == latin.get("cp1254")
    ):
        return "cp1252"
    all_read_alike = len(set(fitting.values())) == 1
    return next(iter(fitting)) if all_read_alike else None


def _likeliest(readings: dict[str, str]) -> str | None:
    scores = {name: _plausibility(name, text) for name, text in readings.items() if name in _USUAL}
    syllables = set(re.findall("[가-힣]", readings.get("cp949", "")))
    if scores.get("cp949", 0) >= _LIKELY and len(syllables) >= _SURELY_KOREAN:
        letters = "".join(_FOREIGN.findall(readings["cp949"]))
        if len(re.findall("[가-힣]", letters)) >= 0.95 * len(letters):
            return "cp949"
    latin = _latin_encoding(readings)
    if latin:
        scores["cp1252"] = 1.0
    best, *others = sorted(scores, key=scores.__getitem__, reverse=True) or [""]
    if not best or scores[best] < _LIKELY or (others and scores[best] - scores[others[0]] < _LEAD):
        return None
    return latin if best == "cp1252" else best


def _plausibility(encoding: str, text: str) -> float:
    """Return the share of a reading's foreign words that look like the encoding's languages."""
    runs = set(_FOREIGN.findall(text))
    # A Latin word's accented letter often reads as one ideograph.
    glued = set() if encoding == "cp1252" else set(_GLUED_TO_A_WORD.findall(text))
    return sum(map(_USUAL[encoding], runs - glued)) / len(runs)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def find_encoding(data: bytes, file: str, known: Collection[str] = ()) -> str:
    """Return the encoding of a file's bytes.

    Names that are `known` to be in the file settle a doubtful case.
    """
    marked = marked_encoding(data)
    if marked:
        return marked
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:5000])
    readings = {
        name: text for name in ENCODINGS[2:] if (text := _decoded(sample, name)) is not None
    }
    foreign = [name for name in known if not name.isascii()]
    hits = {encoding: sum(name in text for name in foreign) for encoding, text in readings.items()}
    if any(hits.values()):
        return max(hits, key=hits.__getitem__)
    likeliest = _likeliest(readings)
    if likeliest:
        return likeliest
    samples = {}
    for encoding, text in readings.items():
        first_lines = text.split("\n")[:3]
        samples[encoding] = " ".join(first_lines).strip()[:80]
    question = tr(
        "{file} is not UTF-8, and its encoding cannot be told for sure. Choose one "
        "(--encoding): {readings}",
        file=file,
        readings="; ".join(f"{encoding} “{text}”" for encoding, text in samples.items()),
    )
    raise EncodingError(question, samples)


def decode(data: bytes, file: str, encoding: str) -> str:
    """Return bytes as text, without a byte-order mark. A fault is reported with its row."""
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except LookupError:
        raise InputError(tr("“{name}” is not a known encoding", name=encoding)) from None
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            tr("{file}, row {row}: this is not {name} text", file=file, row=row, name=encoding)
        ) from None
