"""Trains as a spreadsheet lists them, before they are matched with a network."""

import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from core.errors import row_error
from core.formats.gtfs.lines import without_direction
from core.formats.reading import Notes
from core.model.clock import DAY, MAX_TIME, format_time
from core.text import tr, trn

_SMALL_HOURS = 4 * 3600


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """The same for every way to type a name: case, width, spacing and the composition of accents do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


@dataclass(slots=True)
class DraftCall:
    row: int
    station: str
    arrival: int
    departure: int
    flags: int = 0
    station_id: str = ""
    stop_id: str = ""


@dataclass(slots=True)
class DraftTrain:
    file: str
    id: str
    line: str
    direction: str = ""
    line_id: str = ""
    block: str = ""
    headsign: str = ""
    calls: list[DraftCall] = field(default_factory=list)

    def unwrap(self) -> bool:
        """Count on past 24:00 where the clock starts again, and check the order. True if it did start again."""
        if len(self.calls) < 2:
            cause = tr("train {0.id} has only one call on line “{0.line}” in direction “{0.direction}”")
            raise row_error(self.file, self.calls[0].row, cause.format(self))
        days, latest = 0, 0
        for call in self.calls:
            times = []
            for time in (call.arrival, call.departure):
                days += time + days * DAY < latest - DAY * 3 // 4
                if not latest <= time + days * DAY <= MAX_TIME:
                    cause = tr("the time of train {train} runs backwards at {station}, from {before} to {time}")
                    values = {
                        "train": self.id,
                        "station": call.station,
                        "before": format_time(latest),
                        "time": format_time(time),
                    }
                    raise row_error(self.file, call.row, cause.format(**values))
                times.append(latest := time + days * DAY)
            call.arrival, call.departure = times
        return days > 0


@dataclass
class Draft:
    trains: list[DraftTrain] = field(default_factory=list)
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)  # by station id, or else name
    colors: dict[str, str] = field(default_factory=dict)  # by line name

    def settle_midnight(self, notes: Notes) -> None:
        """In a file whose clock stops at 24:00, move the trains that end the day past it."""
        counts_on = any(
            train.calls[-1].departure >= DAY and train.calls[-1].departure >= train.calls[0].arrival
            for train in self.trains
        )
        wrapped = [train.unwrap() for train in self.trains]
        late = [] if counts_on else self._after_midnight(any(wrapped))
        for train in late:
            for call in train.calls:
                call.arrival, call.departure = call.arrival + DAY, call.departure + DAY
        if count := sum(wrapped) + len(late):
            notes.add(
                trn(
                    "{count} train runs after midnight; the times count on past 24:00",
                    "{count} trains run after midnight; the times count on past 24:00",
                    count,
                )
            )

    def _after_midnight(self, some_cross: bool) -> list[DraftTrain]:
        early = [train for train in self.trains if train.calls[0].arrival < _SMALL_HOURS]
        # Either there is a break in the night after them, or the file lists them after the evening's trains.
        starts = sorted(train.calls[0].arrival for train in self.trains)
        pause, reopens = max(((b - a, b) for a, b in pairwise(starts) if a < _SMALL_HOURS), default=(0, 0))
        if some_cross and pause >= 7200:
            return [train for train in early if train.calls[0].arrival < reopens]
        evening: dict[tuple[str, str], bool] = {}
        late = []
        for train in self.trains:
            service, leaves = (without_direction(train.line), train.direction), train.calls[0].arrival
            if leaves >= _SMALL_HOURS:
                evening[service] = leaves >= DAY - _SMALL_HOURS
            elif evening.get(service):
                late.append(train)
        return late
