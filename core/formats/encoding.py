"""Finds a text file's encoding, or says why it cannot."""

import codecs
import re
from collections.abc import Callable, Collection

from core.errors import EncodingError, InputError
from core.text import tr

ENCODINGS = ("utf-8", "utf-16", "gb18030", "cp932", "cp1252", "big5", "cp949", "cp1250", "cp1251")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = re.compile(r"[^\x00-\x7f]+")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away."""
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
    "cp1252": lambda run: bool(re.fullmatch("[À-ÖØ-öø-ÿŒœŠšŽž]{1,2}|[à-ÿß]{3}|[\xa0–—‘’“”«»°ºª·€…´]{1,2}", run)),
    "cp949": lambda run: len(run) > 1 and _two_bytes_in("euc_kr", b"\xb0\xa1", b"\xc8\xfe")(run),
    "cp1251": lambda run: bool(re.fullmatch("[А-ЯЁІЇЄа-яёіїє][а-яёіїє]{2,}", run)),
}


def _plausibility(encoding: str, text: str) -> float:
    runs = set(_FOREIGN.findall(text))
    if encoding != "cp1252":  # a Latin word's accented letter often reads as one ideograph
        glued = set(
            re.findall(
                r"(?<=[A-Za-z])[^\x00-\x7f]+(?![^\x00-\x7f])(?=[a-z])|(?<=[a-z])[^\x00-\x7f](?![^\x00-\x7f])|(?<![^\x00-\x7f])[^\x00-\x7f](?=[a-z])",
                text,
            )
        )
        return sum(run not in glued and _USUAL[encoding](run) for run in runs) / len(runs)
    return sum(map(_USUAL[encoding], runs)) / len(runs)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def find_encoding(data: bytes, file: str, known: Collection[str] = ()) -> str:
    """Names that are `known` to be in the file settle a doubtful case."""
    if marked := marked_encoding(data):
        return marked
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:5000])
    readings = {name: text for name in ENCODINGS[2:] if (text := _decoded(sample, name)) is not None}
    foreign = [name for name in known if not name.isascii()]
    hits = {encoding: sum(name in text for name in foreign) for encoding, text in readings.items()}
    if any(hits.values()):
        return max(hits, key=hits.__getitem__)
    scores = sorted(((_plausibility(e, text), e) for e, text in readings.items() if e in _USUAL), reverse=True)
    if scores and scores[0][0] >= 0.7 and (len(scores) == 1 or scores[0][0] - scores[1][0] >= 0.25):
        return scores[0][1]
    samples = {encoding: text.partition("\n")[0].strip()[:80] for encoding, text in readings.items()}
    raise EncodingError(
        tr(
            "{file} is not UTF-8, and its encoding cannot be told for sure. Choose one (--encoding): {readings}",
            file=file,
            readings="; ".join(f"{encoding} “{text}”" for encoding, text in samples.items()),
        ),
        samples,
    )


def decode(data: bytes, file: str, encoding: str) -> str:
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except LookupError:
        raise InputError(tr("“{name}” is not a known encoding", name=encoding)) from None
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(tr("{file}, row {row}: this is not {name} text", file=file, row=row, name=encoding)) from None
