"""This defines what project.json holds in the current format version.

These names are the file's, not the program's: they never change within a version, whatever the
model is called.
"""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

VERSION = 4

Seconds = Annotated[int, Meta(ge=0, le=14_400)]
Time = Annotated[int, Meta(ge=0, le=360_000)]
Amount = Annotated[float, Meta(ge=0, le=1e18)]
Coordinate = Annotated[float, Meta(ge=-1e6, le=1e6)]
Direction = Literal[0, 1]
Platform = tuple[str, Direction, str]  # line, direction, station
Match = tuple[str, str, str]  # train, route, stop


class SavedStation(Struct):
    """This is a station in the file. Its `place` is where it was moved to on the map."""

    id: str
    name: str
    lat: Coordinate | None
    lon: Coordinate | None
    place: tuple[Coordinate, Coordinate] | None
    weight: Amount
    turnaround: Seconds | None = None


class SavedStop(Struct):
    """This is a platform of the source, with its station's id."""

    id: str
    station: str
    name: str
    lat: Coordinate | None
    lon: Coordinate | None


class SavedItinerary(Struct):
    """This holds a line's stations, and its times in seconds, in direction 0."""

    stations: tuple[str, ...]
    runs: tuple[int, ...]
    dwells: tuple[int, ...]
    loop: bool
    back_runs: tuple[int, ...] = ()


class SavedLine(Struct):
    """This is a line in the file. Its `plan` is its itinerary, if that was typed in."""

    id: str
    name: str
    color: Annotated[str, Meta(pattern="^#[0-9a-fA-F]{6}$")]
    plan: SavedItinerary | None
    capacity: Annotated[int, Meta(gt=0)] | None = None


class SavedSpecial(Struct):
    """This holds a transfer's terms for some trains, routes or stops."""

    source: Match
    target: Match
    walk: Seconds | None
    enabled: bool
    timed: bool


class SavedTransfer(Struct):
    """This is a transfer direction in the file, with its walk in seconds."""

    source: Platform
    target: Platform
    walk: Seconds | None
    guessed: bool
    weight: Amount
    enabled: bool
    timed: bool = False
    specials: list[SavedSpecial] = []


class SavedRoute(Struct):
    """This is a route of the source feed."""

    id: str
    agency: str
    short_name: str
    long_name: str
    mode: int
    color: str
    flipped: bool = False


class SavedAgency(Struct):
    """This is an operator of the source feed."""

    id: str
    name: str
    url: str
    timezone: str


class SavedNetwork(Struct):
    """This is the network in the file, which is the same on all days."""

    stations: list[SavedStation]
    stops: list[SavedStop]
    lines: list[SavedLine]
    transfers: list[SavedTransfer]
    routes: list[SavedRoute]
    agencies: list[SavedAgency]
    line_changes: list[SavedTransfer] = []
    lengths: list[tuple[str, str, Amount]] = []  # from a stop to the next, in metres


class Delays(Struct):
    """This holds the settings of the delay model in the file."""

    chance: float = 0.2
    mean: float = 12.0
    recovery: float = 0.03
    margin: int = 20


class SavedSettings(Struct):
    """This holds the settings in the file that all days share."""

    count: str
    wait_window: tuple[int, int]
    walk: int | None
    rules: dict[str, Any]  # by the public names of the rules, which scripts depend on too
    line_rules: dict[str, dict[str, Any]]
    keep_pattern: bool = False
    walk_spread: float = 0.2
    delays: Delays = field(default_factory=Delays)
    punctuality: float | None = None


class SavedTimetable(Struct):
    """This is a timetable in the file: a list per column, with an item per train.

    The calls are arrays in `folder`.
    """

    folder: str
    id: list[str] = []
    line: list[str] = []
    direction: list[Direction] = []
    block: list[str] = []
    route: list[str] = []
    headsign: list[str] = []
    number: list[str] = []
    locked: list[bool] = []
    # Its standard times differ from its baseline's, and are an array too.
    has_standard: bool = False


# A link is its tie, the trains before and after, and the station.
Link = tuple[Literal["seated", "reboard", "guaranteed"], str, str, str]


class SavedEditedItinerary(Struct):
    """This is a line's itinerary, as one plan has changed it."""

    line: str
    original: SavedItinerary
    baseline: SavedItinerary
    own: SavedItinerary


class SavedBorrowed(Struct):
    """This is an edit of a train or an itinerary that was taken over from another day."""

    day: str
    line: str
    train: str
    digest: str


class SavedAlteration(Struct):
    """This is a change of service, with its line and stations by their ids."""

    kind: str
    line: str
    from_station: str
    to_station: str
    start: Time | None
    end: Time | None
    value: int | str | None
    direction: Direction | None


class SavedReworking(Struct):
    """This records the trains and links that a plan's alterations replaced and made."""

    replaced: int  # indices into `SavedProject.tables`
    made: int
    replaced_links: list[Link]
    made_links: list[Link]


class SavedWaiver(Struct):
    """This is a conflict that the dispatcher has accepted."""

    rule: str
    parties: tuple[str, ...]
    excess: int
    reason: str


class SavedPlan(Struct):
    """This is one of a day's plans. Its `routes` are the itineraries that it has edited."""

    name: str
    timetable: int  # indices into `SavedProject.tables`
    switched_off: int | None = None
    links: list[Link] = []
    routes: list[SavedEditedItinerary] = []
    published: bool = False
    borrowed: list[SavedBorrowed] = []
    alterations: list[SavedAlteration] = []
    reworking: SavedReworking | None = None
    waivers: list[SavedWaiver] = []


class SavedDemand(Struct):
    """This counts the passengers of one transfer direction in one band."""

    source: Platform
    target: Platform
    start: Time
    end: Time
    passengers: Amount


class SavedRidership(Struct):
    """This is a table of ridership in the file. Its rows are arrays in `folder`."""

    folder: str
    places: list[tuple[str, ...]]
    name: str
    made_up: bool
    left_out: Amount
    gives_demand: bool
    estimated: bool = False


class SavedDay(Struct):
    """This is a day type, with its baseline and its plans."""

    name: str
    date: str
    baseline: int
    plans: Annotated[list[SavedPlan], Meta(min_length=1)]
    period: tuple[int, int] | None
    trend: str
    demand: list[SavedDemand]
    plan_in_view: int = 0
    dates: tuple[str, ...] = ()
    periods: list[tuple[int, int, str]] = []  # start, end, trend
    trips: SavedRidership | None = None
    links: list[Link] = []  # the baseline's
    day_type: str | None = None  # of a day of its own: the day that its dates were taken from


class SavedSource(Struct):
    """This names the feed that the project came from. The feed itself is the entry source.zip."""

    name: str
    part: str | None
    encoding: str | None


class SavedProject(Struct):
    """This is the root of project.json, which holds all the rest."""

    format: Literal["metrosync"]
    version: int
    name: str
    network: SavedNetwork
    settings: SavedSettings
    tables: list[SavedTimetable]
    days: Annotated[list[SavedDay], Meta(min_length=1)]
    day_in_view: int = 0
    pairing: list[tuple[str, str]] = []
    source: SavedSource | None = None
