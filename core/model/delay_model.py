"""The everyday delays that a timetable is tested against."""

from dataclasses import dataclass

from core.model.settings import check_number
from core.text import tr


@dataclass(frozen=True, kw_only=True)
class DelayModel:
    """The defaults are made up, to give the few seconds of lateness of an ordinary day."""

    chance: float = 0.2  # that a departure is held up
    mean: float = 12.0  # seconds, exponentially distributed
    recovery: float = 0.03  # the share of the baseline's running time that a late train can save
    margin: int = 20  # seconds of a planned headway or turnaround that a late train can use up

    def __post_init__(self) -> None:
        check_number(tr("The chance of a delay"), self.chance, 0, 1, whole=False)
        check_number(tr("The mean delay"), self.mean, 0, 600, whole=False)
        check_number(tr("The recovery"), self.recovery, 0, 0.5, whole=False)
        check_number(tr("The margin"), self.margin, 0, 600)
