"""This finds the rules that hold a result back, by short trials with each of them eased."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from core.model.lookups.index import Index
from core.model.values.clock import MAX_TIME
from core.model.values.project import Project
from core.model.values.settings import ANY_TIME, MAX_SECONDS, Settings
from core.progress import Progress, nth_part, silent
from core.search.params import Params
from core.search.result import Result, reporting
from core.search.solve import optimize
from core.text import tr

# A trial gets this long per thousand movable trains, within bounds: enough for one good cooling.
_SECONDS_A_THOUSAND = 0.8
_SHORTEST_TRIAL = 0.3
_LONGEST_TRIAL = 3.0
# Of the plain trial's gain or breach; runs this short differ by a few per cent by chance.
_WORTH_TELLING = 0.08
# A free timetable gains half of its syncs or more, so a result below this share is suspect.
_HELD_BACK = 0.15
# These are seconds, as metros are seen to allow.
_LONG_HEADWAY = 1800
_LONG_SHIFT = 900
_LONG_DWELL = 30
_SHORT_HEADWAY = 90
_MOST_TOLD = 3

_SOME_CHANGE = 0.1  # of a headway; riders hardly notice it


class Advice(NamedTuple):
    """This is an easing of the rules, with what it won in a trial."""

    name: str
    rules: Mapping[str, Any]  # none: keep the pattern, over the whole day
    gain: float = 0.0  # in the objective's units
    breach: int = 0  # seconds less
    objective: str = "syncs"

    def applied_to(self, settings: Settings) -> Settings:
        """Return the settings with the rule eased for every line, whatever its own rules say."""
        if not self.rules:
            return replace(settings.with_periods([]), keep_pattern=True)
        own = {
            line: {name: value for name, value in rules.items() if name not in self.rules}
            for line, rules in settings.line_rules.items()
        }
        return replace(
            settings.with_rules(**self.rules),
            line_rules={line: rules for line, rules in own.items() if rules},
        )

    @property
    def sentence(self) -> str:
        """Return the advice in words, with its gain rounded, as that is an estimate."""
        gain, breach = (float(f"{value:.2g}") for value in (self.gain, self.breach))
        if self.breach:
            return tr(
                "{easing}: about {breach:,.0f} s less against the trend",
                easing=self.name,
                breach=breach,
            )
        sentences = {
            "syncs": tr("{easing}: about {gain:,.0f} more syncs"),
            "passengers": tr("{easing}: about {gain:,.0f} more passengers with a sync"),
            "wait": tr("{easing}: about {gain:,.0f} s less waiting at transfers"),
            "journey": tr("{easing}: about {gain:,.0f} more hours saved"),
        }
        return sentences[self.objective].format(easing=self.name, gain=gain)


def held_back(result: Result) -> bool:
    """Tell whether a result changes so little that the user should be told why."""
    before = result.before
    syncs_won = result.after.syncs_day - before.syncs_day
    few_syncs = syncs_won < _HELD_BACK * before.syncs or not result.gain
    return bool(before.movable and before.feeders and few_syncs and not before.trend_breach)


def _easings(project: Project, params: Params) -> list[Advice]:
    """List the easings that would change the project's settings."""
    settings = project.settings
    rules = project.settings.rules
    longest = max(_LONG_HEADWAY, 2 * rules.headway_max)
    shift = max(_LONG_SHIFT, 2 * rules.shift)
    longest = min(longest, MAX_TIME)
    shift = min(shift, MAX_SECONDS)
    dwell = max(_LONG_DWELL, rules.dwell_slack)
    shortest = {
        name: min(_SHORT_HEADWAY, getattr(rules, name))
        for name in ("headway_min", "shared_headway")
    }
    options = [
        Advice(tr("Longest headway {seconds:,} s", seconds=longest), {"headway_max": longest}),
        Advice(tr("Headways may get less even"), {"regularity": False}),
    ]
    if rules.regularity:
        both = tr("Longest headway {seconds:,} s, and less even headways", seconds=longest)
        options.append(Advice(both, {"headway_max": longest, "regularity": False}))
    options += [
        Advice(tr("Largest shift {seconds:,} s", seconds=shift), {"shift": shift}),
        Advice(tr("Dwell slack {seconds} s", seconds=dwell), {"dwell_slack": dwell}),
        Advice(tr("Shortest headway {seconds} s", seconds=_SHORT_HEADWAY), shortest),
        Advice(
            tr("First and last trains may move"), {"first_train": ANY_TIME, "last_train": ANY_TIME}
        ),
        Advice(tr("Each train may have its own running times"), {"one_profile": False}),
    ]
    if rules.headway_change is None:
        # Without it, a gap that is beyond the longest headway may not grow at all.
        share = _SOME_CHANGE
    else:
        options = [option for option in options if "headway_max" not in option.rules]
        share = min(1.0, 2 * rules.headway_change)
    name = tr("Headways may change by {share:.0%}", share=share)
    options.append(Advice(name, {"headway_change": share}))
    if params.max_changes is None and all(period.trend == "none" for period in settings.planned):
        options.append(Advice(tr("Keep the pattern, over the whole day"), {}))
    return [option for option in options if option.applied_to(settings) != settings]


def advise(project: Project, params: Params, progress: Progress = silent) -> list[Advice]:
    """Return the easings that won most, the best first.

    One that only adds to another must win more than that does.
    """
    movable = int(Index(project).movable.sum())
    easings = _easings(project, params)
    seconds = min(_LONGEST_TRIAL, max(_SHORTEST_TRIAL, _SECONDS_A_THOUSAND * movable / 1000))
    short = replace(
        params, method="pso-sa", time_limit=seconds, iterations=None, cooling=None, robust=False
    )
    # Riders would take the time.
    start = project if params.objective == "journey" else project.changed(trips=None)
    results = []
    trials = [project.settings, *(easing.applied_to(project.settings) for easing in easings)]
    for number, settings in enumerate(trials):
        watch = reporting(nth_part(progress, number, len(trials)))
        results.append(optimize(start.changed(settings=settings), short, watch=watch))
    plain = results[0]
    found = list[Advice]()
    for easing, result in zip(easings, results[1:], strict=True):
        gain = result.gain - plain.gain
        breach = plain.after.trend_breach - result.after.trend_breach
        if plain.after.trend_breach:
            if breach > _WORTH_TELLING * plain.after.trend_breach:
                found.append(easing._replace(gain=gain, breach=breach))
        elif gain >= max(1, _WORTH_TELLING * abs(plain.gain)):
            found.append(easing._replace(gain=gain, objective=params.objective))
    found.sort(key=lambda advice: (-advice.breach, -advice.gain))
    not_outdone = [
        advice for advice in found if not any(_outdoes(other, advice) for other in found)
    ]
    return not_outdone[:_MOST_TOLD]


def _outdoes(smaller: Advice, larger: Advice) -> bool:
    """Tell whether an easing that is part of another wins about as much."""
    is_part = bool(smaller.rules) and smaller.rules.keys() < larger.rules.keys()
    won = smaller.breach or smaller.gain
    won_by_larger = larger.breach or larger.gain
    return is_part and won_by_larger < won * (1 + _WORTH_TELLING)
