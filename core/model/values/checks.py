"""This refuses settings that are out of range, in words fit for the user."""

import math

from core.errors import InputError
from core.text import tr


def check_number(name: str, value: object, least: float, most: float, whole: bool = True) -> None:
    """Refuse a `value` that is no number within these bounds."""
    if (
        not isinstance(value, int if whole else int | float)
        or math.isnan(value)
        or not least <= value <= most
    ):
        raise InputError(
            tr(
                "{name} must be a number from {least} to {most}, not {value}",
                name=name,
                least=least,
                most=most,
                value=value,
            )
        )


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    """Refuse a `value` that is not among the `choices`."""
    if value not in choices:
        known = ", ".join(map(str, choices))
        raise InputError(
            tr(
                "{name} must be one of {choices}, not {value}",
                name=name,
                choices=known,
                value=value,
            )
        )
