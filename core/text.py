"""This translates user-facing text through gettext catalogues.

docs/contributing.md says how they are kept.
"""

import gettext
from collections.abc import Sequence

_catalogue = gettext.NullTranslations()


def use_catalogue(catalogue: gettext.NullTranslations) -> None:
    """Translate all later text with `catalogue`."""
    global _catalogue
    _catalogue = catalogue


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill its {placeholders}."""
    translated = _catalogue.gettext(text)
    return translated.format(**values) if values else translated


def trn(singular: str, plural: str, count: int, /, **values: object) -> str:
    """Translate by the language's rule for `count` things, then fill the {placeholders}."""
    return _catalogue.ngettext(singular, plural, abs(int(count))).format(count=count, **values)


def first_few(names: Sequence[object], most: int) -> str:
    """Return the first few names, with an ellipsis if there are more."""
    return ", ".join(map(str, names[:most])) + ("…" if len(names) > most else "")
