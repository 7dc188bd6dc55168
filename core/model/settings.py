"""The planning period, how syncs are counted, and the rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from core.errors import InputError
from core.model.clock import MAX_TIME
from core.text import tr

COUNTS = ("first", "pairs")
TRENDS = ("none", "widening", "narrowing")
STEPS = (1, 5, 15, 30, 60)
ANY_TIME = (0, MAX_TIME)
MAX_SECONDS = 14_400


def check_number(name: str, value: object, least: float, most: float, whole: bool = True) -> None:
    if not isinstance(value, int if whole else int | float) or math.isnan(value) or not least <= value <= most:
        raise InputError(
            tr(
                "{name} must be a number from {least} to {most}, not {value}",
                name=name,
                least=least,
                most=most,
                value=value,
            )
        )


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        known = ", ".join(map(str, choices))
        raise InputError(tr("{name} must be one of {choices}, not {value}", name=name, choices=known, value=value))


def _check_window(name: str, window: tuple[int, int] | None, most: int) -> None:
    if window is not None:
        check_number(tr("The start of {name}", name=name), window[0], 0, most)
        check_number(tr("The end of {name}", name=name), window[1], window[0], most)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What the optimiser may do, in seconds. Each bound is widened to admit the baseline."""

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

    def __post_init__(self) -> None:
        for name in ("run_slack", "dwell_slack", "net_run", "net_dwell", "shift", "headway_min", "shared_headway"):
            check_number(name, getattr(self, name), 0, MAX_SECONDS)
        check_number("headway_max", self.headway_max, self.headway_min, MAX_TIME)
        check_number("turnaround", self.turnaround or 0, 0, MAX_SECONDS)
        check_number("efficiency_floor", self.efficiency_floor or 0, 0, 1, whole=False)
        _check_window("first_train", self.first_train, MAX_TIME)
        _check_window("last_train", self.last_train, MAX_TIME)
        check_choice("trend", self.trend, TRENDS)
        check_choice("step", self.step, STEPS)
        check_choice("regularity", self.regularity, (True, False))
        check_choice("one_profile", self.one_profile, (True, False))


RULE_NAMES = tuple(rule.name for rule in fields(Rules))


@dataclass(frozen=True, kw_only=True)
class Settings:
    period: tuple[int, int] | None = None  # [start, end); None: the whole day
    count: str = "first"
    wait_window: tuple[int, int] = (0, 120)
    walk: int | None = None  # for transfers with no time of their own; None: estimated from the distance
    rules: Rules = Rules()
    line_rules: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by line id, the rules that differ

    def __post_init__(self) -> None:
        _check_window(tr("the period"), self.period, MAX_TIME)
        if self.period and self.period[0] == self.period[1]:
            raise InputError(tr("The period must end after it starts"))
        _check_window(tr("the wait window"), self.wait_window, MAX_SECONDS)
        check_choice("count", self.count, COUNTS)
        check_number(tr("The walking time"), self.walk or 0, 0, MAX_SECONDS)
        for line, changed in self.line_rules.items():
            for name in changed:
                check_choice(tr("A rule"), name, RULE_NAMES)
            try:
                self.rules_for(line)
            except InputError as error:
                raise InputError(tr("Line {line}: {cause}", line=line, cause=error)) from None

    @property
    def span(self) -> tuple[int, int]:
        return self.period or (0, MAX_TIME + 1)

    def rules_for(self, line_id: str) -> Rules:
        changed = self.line_rules.get(line_id)
        return replace(self.rules, **changed) if changed else self.rules

    def with_rules(self, **changed: Any) -> "Settings":
        return replace(self, rules=replace(self.rules, **changed))

    def with_paper_preset(self) -> "Settings":
        """The model settings of the paper's Table 6."""
        paper = self.with_rules(one_profile=True, efficiency_floor=0.6, regularity=False)
        return replace(paper, count="pairs", wait_window=(0, 1200))
