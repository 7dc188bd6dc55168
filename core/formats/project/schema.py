"""What project.json holds in the current format version.

These names are the file's, not the program's: they never change within a version, whatever the model is called.
"""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

VERSION = 3

Seconds = Annotated[int, Meta(ge=0, le=14_400)]
Time = Annotated[int, Meta(ge=0, le=360_000)]
Amount = Annotated[float, Meta(ge=0, le=1e18)]
Coordinate = Annotated[float, Meta(ge=-1e6, le=1e6)]
Direction = Literal[0, 1]
Platform = tuple[str, Direction, str]  # line, direction, station
Match = tuple[str, str, str]  # train, route, stop


class Station(Struct):
    id: str
    name: str
    lat: Coordinate | None
    lon: Coordinate | None
    place: tuple[Coordinate, Coordinate] | None
    weight: Amount
    turnaround: Seconds | None = None


class Stop(Struct):
    id: str
    station: str
    name: str
    lat: Coordinate | None
    lon: Coordinate | None


class LinePlan(Struct):
    stations: tuple[str, ...]
    runs: tuple[int, ...]
    dwells: tuple[int, ...]
    loop: bool


class Line(Struct):
    id: str
    name: str
    color: Annotated[str, Meta(pattern="^#[0-9a-fA-F]{6}$")]
    plan: LinePlan | None
    capacity: Annotated[int, Meta(gt=0)] | None = None


class Special(Struct):
    source: Match
    target: Match
    walk: Seconds | None
    enabled: bool
    timed: bool


class Transfer(Struct):
    source: Platform
    target: Platform
    walk: Seconds | None
    guessed: bool
    weight: Amount
    enabled: bool
    timed: bool = False
    specials: list[Special] = []


class Route(Struct):
    id: str
    agency: str
    short_name: str
    long_name: str
    mode: int
    color: str
    flipped: bool = False


class Agency(Struct):
    id: str
    name: str
    url: str
    timezone: str


class Network(Struct):
    stations: list[Station]
    stops: list[Stop]
    lines: list[Line]
    transfers: list[Transfer]
    routes: list[Route]
    agencies: list[Agency]
    line_changes: list[Transfer] = []


class Delays(Struct):
    chance: float = 0.2
    mean: float = 12.0
    recovery: float = 0.03
    margin: int = 20


class Settings(Struct):
    count: str
    wait_window: tuple[int, int]
    walk: int | None
    rules: dict[str, Any]  # by the public names of the rules, which scripts depend on too
    line_rules: dict[str, dict[str, Any]]
    keep_pattern: bool = False
    walk_spread: float = 0.2
    delays: Delays = field(default_factory=Delays)


class Table(Struct):
    """A list per column, with an item per train. The calls are arrays in `folder`."""

    folder: str
    id: list[str] = []
    line: list[str] = []
    direction: list[Direction] = []
    block: list[str] = []
    route: list[str] = []
    headsign: list[str] = []
    number: list[str] = []
    locked: list[bool] = []
    has_standard: bool = False  # its standard times differ from its baseline's, and are an array too


Link = tuple[Literal["seated", "reboard", "guaranteed"], str, str, str]  # then before, after, station


class EditedRoute(Struct):
    line: str
    original: LinePlan
    baseline: LinePlan
    own: LinePlan


class Plan(Struct):
    name: str
    timetable: int  # indices into `Document.tables`
    switched_off: int | None = None
    links: list[Link] = []
    routes: list[EditedRoute] = []
    published: bool = False


class Demand(Struct):
    source: Platform
    target: Platform
    start: Time
    end: Time
    passengers: Amount


class Trips(Struct):
    """The rows are arrays in `folder`."""

    folder: str
    places: list[tuple[str, ...]]
    name: str
    made_up: bool
    left_out: Amount
    gives_demand: bool
    estimated: bool = False


class Day(Struct):
    name: str
    date: str
    baseline: int
    plans: Annotated[list[Plan], Meta(min_length=1)]
    period: tuple[int, int] | None
    trend: str
    demand: list[Demand]
    plan_in_view: int = 0
    dates: tuple[str, ...] = ()
    periods: list[tuple[int, int, str]] = []  # start, end, trend
    trips: Trips | None = None
    links: list[Link] = []  # the baseline's


class Source(Struct):
    """The feed itself is the entry source.zip."""

    name: str
    part: str | None
    encoding: str | None


class Document(Struct):
    format: Literal["metrosync"]
    version: int
    name: str
    network: Network
    settings: Settings
    tables: list[Table]
    days: Annotated[list[Day], Meta(min_length=1)]
    day_in_view: int = 0
    pairing: list[tuple[str, str]] = []
    source: Source | None = None
