"""This lets an ordinary day differ from the project's, to show what a saving rests on."""

from typing import NamedTuple

# Per cent of departures within a minute: a driverless metro, a suburban line, and a metro that is
# driven by hand.
TYPICAL_PUNCTUALITIES = (100, 75, 60)


class Conditions(NamedTuple):
    """This holds a factor on all stated walks, and a punctuality in place of the project's.

    The punctuality is in per cent.
    """

    walk_factor: float = 1.0
    punctuality: float | None = None


AS_SET = Conditions()
