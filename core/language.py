"""This chooses the language of all user-facing text."""

import gettext
import locale
import os
from importlib import resources

from core.text import use_catalogue

LANGUAGES = {"en": "English", "zh_CN": "简体中文"}  # each in its own words
_VARIABLES = ("METROSYNC_LANGUAGE", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")


_in_use = "en"


def nearest_language(name: str) -> str:
    """Return which of `LANGUAGES` suits a locale's name.

    That may be such as zh-Hans-CN, or Windows's "Chinese (Simplified)_China".
    """
    return "zh_CN" if name.lower().startswith(("zh", "chinese")) else "en"


def system_language() -> str:
    """Return the language that the environment asks for, or else the user's locale."""
    for variable in _VARIABLES:
        if os.environ.get(variable):
            return nearest_language(os.environ[variable])
    try:
        name, _ = locale.getlocale()
    except ValueError:
        name = None
    return nearest_language(name or "")


def language_in_use() -> str:
    """Return which of `LANGUAGES` is in use."""
    return _in_use


def use_language(language: str) -> None:
    """Translate all text into this language from now on.

    Text that is already on screen stays as it is.
    """
    global _in_use
    _in_use = language
    catalogue = resources.files("resources").joinpath(
        "locale", language, "LC_MESSAGES", "metrosync.mo"
    )
    if catalogue.is_file():
        with catalogue.open("rb") as file:
            use_catalogue(gettext.GNUTranslations(file))
    else:
        use_catalogue(gettext.NullTranslations())
