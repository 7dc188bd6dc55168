"""This holds the planning periods, the way syncs are counted, and the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any, NamedTuple

from core.errors import InputError
from core.model.values.checks import check_choice, check_number
from core.model.values.clock import MAX_TIME, format_span
from core.model.values.delay_model import DelayModel
from core.text import tr

COUNTS = ("first", "pairs")
TRENDS = ("none", "widening", "narrowing")
STEPS = (1, 5, 15, 30, 60)
ANY_TIME = (0, MAX_TIME)
MAX_SECONDS = 14_400
MAX_PERIODS = 24
MAX_VEHICLES = 10_000
MAX_WALK_SPREAD = 0.6  # one rider in ten then takes over twice the stated time


def _check_window(name: str, window: tuple[int, int] | None, most: int) -> None:
    if window is not None:
        check_number(tr("{name}: the start", name=name), window[0], 0, most)
        check_number(tr("{name}: the end", name=name), window[1], window[0], most)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """These rules bound the optimiser, in seconds. Each is widened to admit the baseline.

    Attributes:
        run_slack: How much a section's running time may change.
        dwell_slack: How much a dwell may change.
        net_run: How much a train's running time may change in all.
        net_dwell: How much a train's dwell may change in all.
        shift: How far any time may move.
        first_train: The window in which a service's first train leaves; None keeps its published
            time.
        last_train: The same for its last train.
        headway_min: The shortest gap between two trains at a platform.
        headway_max: The longest.
        headway_change: The share, from 0 to 1, by which a gap between two departures may differ
            from its standard. It takes the place of `headway_max`. None leaves the gaps free.
        shared_headway: The shortest gap between trains of two lines on one track.
        turnaround: The shortest time between one vehicle's trains; None does not follow vehicles.
        regularity: Whether a service's headways must stay as even as the baseline's.
        trend: How headways must change in `Settings.period`: "none", "widening" or "narrowing".
        efficiency_floor: The least transfer efficiency, from 0 to 1, or None.
        one_profile: Whether a service's movable trains all get the same changes of running and
            dwell time.
        step: Times move by multiples of this: 1, 5, 15, 30 or 60.
        max_vehicles: The most vehicles that a line may need at once, or None.
    """

    run_slack: int = 5
    dwell_slack: int = 5
    net_run: int = 500
    net_dwell: int = 500
    shift: int = 300
    first_train: tuple[int, int] | None = None  # None: at its published time
    last_train: tuple[int, int] | None = None
    headway_min: int = 120
    headway_max: int = 600
    shared_headway: int = 120
    turnaround: int | None = 120  # None: vehicles are not followed
    regularity: bool = True
    trend: str = "none"
    efficiency_floor: float | None = None
    one_profile: bool = False
    step: int = 1
    headway_change: float | None = None
    max_vehicles: int | None = None

    def __post_init__(self) -> None:
        for name in (
            "run_slack",
            "dwell_slack",
            "net_run",
            "net_dwell",
            "shift",
            "headway_min",
            "shared_headway",
        ):
            check_number(name, getattr(self, name), 0, MAX_SECONDS)
        check_number("headway_max", self.headway_max, self.headway_min, MAX_TIME)
        check_number("turnaround", self.turnaround or 0, 0, MAX_SECONDS)
        check_number("efficiency_floor", self.efficiency_floor or 0, 0, 1, whole=False)
        check_number("headway_change", self.headway_change or 0, 0, 1, whole=False)
        if self.max_vehicles is not None:
            check_number("max_vehicles", self.max_vehicles, 1, MAX_VEHICLES)
        _check_window("first_train", self.first_train, MAX_TIME)
        _check_window("last_train", self.last_train, MAX_TIME)
        check_choice("trend", self.trend, TRENDS)
        check_choice("step", self.step, STEPS)
        check_choice("regularity", self.regularity, (True, False))
        check_choice("one_profile", self.one_profile, (True, False))


RULE_NAMES = tuple(rule.name for rule in fields(Rules))


class Period(NamedTuple):
    """This is one of a day's planning periods.

    Attributes:
        start: Its first second.
        end: The second after its last.
        trend: How its headways must change: "none", "widening" or "narrowing".
    """

    start: int
    end: int
    trend: str = "none"

    @property
    def span(self) -> tuple[int, int]:
        """Return the period's start and end, in seconds of the service day."""
        return self.start, self.end


class Planning(NamedTuple):
    """This holds the hours that one day is planned for, and their trends.

    Scripts can say that in two ways, as `Settings` describes, and must read back what they set. So
    the form is kept here, and all else goes by `periods`.
    """

    single: tuple[int, int] | None = None  # `Settings.period`
    single_trend: str = "none"  # `Rules.trend`, which without any period holds for the whole day
    several: tuple[Period, ...] = ()  # `Settings.periods`

    @property
    def is_whole_day(self) -> bool:
        """Tell whether no period is set."""
        return not (self.single or self.several)

    @property
    def periods(self) -> tuple[Period, ...]:
        """Return the periods in force, in order. There is always one at least."""
        if self.several and not self.single:
            return self.several
        start, end = self.single or (0, MAX_TIME + 1)
        return (Period(start, end, self.single_trend),)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """This tells which hours are planned, how syncs are counted, and which rules hold.

    Attributes:
        period: One planning period, as (start, end), with the trend of `rules`. If set, it
            overrides `periods`.
        periods: Several periods that do not overlap, each with its own trend. With neither, the
            whole day is planned.
        count: "first" counts each feeder once, "pairs" every pair of trains.
        wait_window: The least and the most wait that make a sync.
        walk: The walking time of transfers that have none of their own; None estimates it from the
            distance.
        rules: The network's rules.
        line_rules: By line id, a dict of the rules that differ.
        keep_pattern: Whether the optimiser must change all of a service's movable trains alike.
        walk_spread: How much riders' paces differ on an ordinary day: the standard deviation of the
            pace's logarithm.
        delays: The trains' delays on an ordinary day, while there is no `punctuality`.
        punctuality: The percentage of departures that are within a minute of plan, from 1 to 100,
            or None.
    """

    period: tuple[int, int] | None = None
    count: str = "first"
    wait_window: tuple[int, int] = (0, 120)
    walk: int | None = None
    rules: Rules = Rules()
    line_rules: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    periods: tuple[Period, ...] = ()
    keep_pattern: bool = False
    # Free walking speeds are 1.34 m/s with a deviation of 0.26 (Weidmann, 1993).
    walk_spread: float = 0.2
    delays: DelayModel = field(default_factory=DelayModel)
    punctuality: float | None = None

    def __post_init__(self) -> None:
        in_order = sorted(Period(*period) for period in self.periods)
        object.__setattr__(self, "periods", tuple(in_order))
        spans = [period.span for period in self.periods]
        if self.period:
            spans.insert(0, self.period)
        for start, end in spans:
            _check_window(tr("Period"), (start, end), MAX_TIME)
            if start == end:
                raise InputError(tr("The period must end after it starts"))
        check_number(tr("The number of periods"), len(self.periods), 0, MAX_PERIODS)
        for period in self.periods:
            check_choice("trend", period.trend, TRENDS)
        for one, other in pairwise(self.periods):
            if other.start < one.end:
                cause = tr("The periods {one} and {other} overlap")
                raise InputError(
                    cause.format(one=format_span(one.span), other=format_span(other.span))
                )
        _check_window(tr("Wait window"), self.wait_window, MAX_SECONDS)
        check_choice("count", self.count, COUNTS)
        check_number(tr("The walking time"), self.walk or 0, 0, MAX_SECONDS)
        check_number(
            tr("The spread of walking paces"), self.walk_spread, 0, MAX_WALK_SPREAD, whole=False
        )
        if self.punctuality is not None:
            check_number(tr("The punctuality, in per cent,"), self.punctuality, 1, 100, whole=False)
        for line, changed in self.line_rules.items():
            for name in changed:
                check_choice(tr("A rule"), name, RULE_NAMES)
            try:
                self.rules_for(line)
            except InputError as error:
                raise InputError(tr("Line {line}: {cause}", line=line, cause=error)) from None

    @property
    def planning(self) -> Planning:
        """Return the part of these settings that belongs to one day."""
        return Planning(self.period, self.rules.trend, self.periods)

    def with_planning(self, planning: Planning) -> "Settings":
        """Return these settings with a day's periods and trends."""
        with_trend = self.with_rules(trend=planning.single_trend)
        return replace(with_trend, period=planning.single, periods=planning.several)

    @property
    def planned(self) -> tuple[Period, ...]:
        """Return the periods in force, in order. There is always one at least."""
        return self.planning.periods

    @property
    def whole_day(self) -> bool:
        """Tell whether no period is set."""
        return self.planning.is_whole_day

    @property
    def chosen_periods(self) -> tuple[Period, ...]:
        """Return the periods in force, or none where the whole day is planned."""
        return () if self.whole_day else self.planned

    @property
    def span(self) -> tuple[int, int]:
        """Return the seconds from the first period's start to the last one's end."""
        return self.planned[0].start, self.planned[-1].end

    def trend_of(self, line_id: str, period: Period) -> str:
        """Return a line's trend in a period. A line's own trend holds in every period."""
        return str(self.line_rules.get(line_id, {}).get("trend", period.trend))

    def with_periods(self, periods: Sequence[Period]) -> "Settings":
        """Return these settings with just these `periods`. None at all means the whole day."""
        if len(periods) == 1:
            start, end, trend = Period(*periods[0])
            return self.with_planning(Planning((start, end), trend))
        return self.with_planning(Planning(several=tuple(periods)))

    def rules_for(self, line_id: str) -> Rules:
        """Return the network's rules with the line's own put in."""
        changed = self.line_rules.get(line_id)
        return replace(self.rules, **changed) if changed else self.rules

    def with_rules(self, **changed: Any) -> "Settings":
        """Return these settings with the network's rules `changed`, each by its name in `Rules`."""
        return replace(self, rules=replace(self.rules, **changed))

    def with_paper_preset(self) -> "Settings":
        """Return these settings with those of the paper's Table 6."""
        paper = self.with_rules(one_profile=True, efficiency_floor=0.6, regularity=False)
        return replace(paper, count="pairs", wait_window=(0, 1200))
