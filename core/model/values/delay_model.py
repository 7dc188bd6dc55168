"""This describes the everyday delays that a timetable is tested against."""

from dataclasses import dataclass

from core.model.values.checks import check_number
from core.text import tr


@dataclass(frozen=True, kw_only=True)
class DelayModel:
    """This describes the everyday delays that a timetable is tested against.

    The defaults are made up, to give the few seconds of lateness of an ordinary day.

    Attributes:
        chance: That a departure is held up, from 0 to 1.
        mean: The mean of such a delay in seconds; it is exponentially distributed.
        recovery: The share of a running time that a late train can save.
        margin: The seconds of a planned headway or turnaround that a late train can use up.
    """

    chance: float = 0.2
    mean: float = 12.0
    recovery: float = 0.03
    margin: int = 20

    def __post_init__(self) -> None:
        check_number(tr("The chance of a delay"), self.chance, 0, 1, whole=False)
        check_number(tr("The mean delay"), self.mean, 0, 600, whole=False)
        check_number(tr("The recovery"), self.recovery, 0, 0.5, whole=False)
        check_number(tr("The margin"), self.margin, 0, 600)
