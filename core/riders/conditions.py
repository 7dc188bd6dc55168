"""Ways in which an ordinary day may differ from the project's, to see what a saving rests on."""

from typing import NamedTuple

# Per cent of departures within a minute: a driverless metro, a suburban line, and a metro that is
# driven by hand.
TYPICAL_PUNCTUALITIES = (100, 75, 60)


class Conditions(NamedTuple):
    """A factor on all stated walks, and a punctuality in per cent in place of the project's
    ordinary day.
    """

    walk_factor: float = 1.0
    punctuality: float | None = None


AS_SET = Conditions()
