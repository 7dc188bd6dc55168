"""This defines a change of service, by a stretch of one line, a span, a kind and a value."""

from dataclasses import dataclass
from typing import NamedTuple

from core.errors import InputError
from core.model.values.checks import check_choice, check_number
from core.model.values.clock import MAX_TIME, format_minute, parse_time
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.settings import MAX_SECONDS
from core.text import tr

KINDS = ("headway", "extra", "slow", "skip", "close", "single")  # in the order in which they apply
# They go on binding the plan once they are applied.
KINDS_IN_FORCE = (
    "slow",
    "skip",
    "close",
    "single",
)
LEAST = "least"
USUAL_CLEARANCE = 60  # seconds between a train leaving single track and an opposing one entering


@dataclass(frozen=True)
class Alteration:
    """This is a change of service on one line.

    Attributes:
        kind: "headway", "extra", "slow", "skip", "close" or "single".
        line: The line's name or id.
        from_station: The name or id of the station where the stretch begins, or at which a headway
            is timed.
        to_station: The station where the stretch ends.
        start: When the span begins, in seconds or as "HH:MM". None is the start of the day.
        end: When it ends. None is the end of the day.
        value: Seconds: the headway (or "least"), the time lost, or the clearance on single track.
        direction: 0 or 1. None means both.
    """

    kind: str
    line: str
    from_station: str = ""
    to_station: str = ""
    start: int | None = None
    end: int | None = None
    value: int | str | None = None
    direction: int | None = None

    def __post_init__(self) -> None:
        check_choice(tr("The kind"), self.kind, KINDS)
        check_choice(tr("The direction"), self.direction, (None, 0, 1))
        for name in ("from_station", "to_station"):
            object.__setattr__(self, name, getattr(self, name) or "")
        for name in ("start", "end"):
            time = getattr(self, name)
            if isinstance(time, str):
                object.__setattr__(self, name, parse_time(time) if time.strip() else None)
            check_number(tr("The time"), getattr(self, name) or 0, 0, MAX_TIME)
        start, end = self.span
        if end < start or (end == start and not self._is_one_train):
            cause = tr(
                "The span from {start} to {end} is empty. Write a time after midnight as 24:30"
            )
            raise InputError(cause.format(start=format_minute(start), end=format_minute(end)))
        self._check_stations()
        self._check_value()

    @property
    def _is_one_train(self) -> bool:
        return self.kind == "extra" and self.value is None

    def _check_stations(self) -> None:
        if self.kind != "headway" and not self.from_station:
            raise InputError(tr("“{kind}” needs the station where it begins", kind=self.kind))
        if self.kind not in ("headway", "skip") and not self.to_station:
            raise InputError(tr("“{kind}” needs the station where it ends", kind=self.kind))
        if self.kind == "single" and self.direction is not None:
            raise InputError(tr("Single track holds for both directions"))

    def _check_value(self) -> None:
        if self.value is None:
            if self.kind in ("headway", "slow"):
                raise InputError(tr("“{kind}” needs a value, in seconds", kind=self.kind))
        elif self.kind in ("close", "skip"):
            raise InputError(tr("“{kind}” takes no value", kind=self.kind))
        elif (self.kind, self.value) != ("headway", LEAST):
            least = 0 if self.kind == "single" else 1
            check_number(tr("The value, in seconds,"), self.value, least, MAX_SECONDS)

    @property
    def span(self) -> tuple[int, int]:
        """Return the first second in which the alteration holds, and the one after its last."""
        return self.start or 0, MAX_TIME if self.end is None else self.end

    @property
    def seconds(self) -> int:
        """Return the alteration's value in seconds.

        A blank is the usual clearance on single track, and otherwise 0.
        """
        if isinstance(self.value, int):
            return self.value
        return USUAL_CLEARANCE if self.kind == "single" else 0

    @property
    def directions(self) -> tuple[int, ...]:
        """Return the directions in which the alteration holds."""
        return DIRECTIONS if self.direction is None else (self.direction,)

    def overlaps(self, other: "Alteration") -> bool:
        """Tell whether the two hold at some moment in the same direction."""
        same_way = set(self.directions) & set(other.directions)
        return bool(same_way) and self.span[0] < other.span[1] and other.span[0] < self.span[1]


class Waiver(NamedTuple):
    """This is a conflict that the dispatcher accepts. It does not count until it grows."""

    rule: str
    parties: tuple[str, ...]  # the ids of its trains, or the name of its service or line
    excess: int  # by how much the rule was broken, in the rule's own unit
    reason: str

    @property
    def identity(self) -> tuple[str, tuple[str, ...]]:
        """Return the rule and the parties, by which the conflict is known again."""
        return self.rule, self.parties
