"""Translation of user-facing text, without a dependency on Qt."""

from collections.abc import Callable
from string import Formatter

_translate: Callable[[str], str] = str


def set_translator(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate


class _Counting(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        spec, *words = format_spec.split("|")
        return " ".join([format(value, spec), words[value not in (1, -1)]]) if words else format(value, spec)


def fill(text: str, /, *ordered: object, **values: object) -> str:
    """Like `str.format`, but {count:,|train|trains} also gives "1 train" and "2 trains"."""
    return _Counting().format(text, *ordered, **values)


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill its {placeholders}."""
    translated = _translate(text)
    return fill(translated, **values) if values else translated
