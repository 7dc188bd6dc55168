"""Everything that a dispatcher works on, as one immutable value."""

from dataclasses import dataclass, field, replace

from core.arrays import Ints
from core.model.network import Network, Platform, Transfer, metres
from core.model.settings import Settings
from core.model.timetable import Timetable

_LEAST_WALK = 120
_STAIRS = 60
_WALKING_SPEED = 1.2  # metres a second


@dataclass(frozen=True, slots=True)
class Demand:
    """Passengers who make one transfer from the feeders that arrive in [start, end)."""

    source: Platform
    target: Platform
    start: int
    end: int
    passengers: float


@dataclass(frozen=True, kw_only=True)
class Project:
    name: str = ""
    date: str = ""  # the service day, YYYY-MM-DD, where the source had one
    network: Network = field(default_factory=Network)
    timetable: Timetable = field(default_factory=Timetable)
    baseline: Timetable = field(default_factory=Timetable)  # has deleted trains, and lacks added ones
    settings: Settings = field(default_factory=Settings)
    demand: tuple[Demand, ...] = ()

    def with_times(self, times: Ints) -> "Project":
        return replace(self, timetable=self.timetable.with_times(times))

    def as_baseline(self) -> "Project":
        return replace(self, timetable=self.baseline)

    def walk(self, transfer: Transfer) -> int:
        """The transfer's own walking time, or else the setting, or else an estimate."""
        if transfer.walk is not None:
            return transfer.walk
        if self.settings.walk is not None:
            return self.settings.walk
        station = self.network.station
        distance = metres(station(transfer.source.station), station(transfer.target.station)) or 0
        return max(_LEAST_WALK, 10 * round((_STAIRS + min(distance, 3000) / _WALKING_SPEED) / 10))
