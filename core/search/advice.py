"""Which rules hold a result back, from short trial runs with each of them eased."""

from dataclasses import replace
from typing import Any, NamedTuple

from core.model.clock import MAX_TIME
from core.model.index import Index
from core.model.project import Project
from core.model.settings import ANY_TIME, MAX_SECONDS, RULE_NAMES, Settings
from core.progress import Progress, part, silent
from core.search.params import Params
from core.search.result import Result, reporting
from core.text import tr

# A trial gets this long per thousand movable trains, within bounds: enough for one good cooling.
_SECONDS_A_THOUSAND, _SHORTEST_TRIAL, _LONGEST_TRIAL = 0.8, 0.3, 3.0
_WORTH_TELLING = 0.08  # of the plain trial's gain or breach; runs this short differ by a few per cent by chance
_HELD_BACK = 0.15  # a free timetable gains half of its syncs or more, so a result below this share is suspect
_LONG_HEADWAY, _LONG_SHIFT, _LONG_DWELL, _SHORT_HEADWAY = 1800, 900, 30, 90  # as metros are seen to allow
_MOST_TOLD = 3


class Advice(NamedTuple):
    """An easing of the rules, and what it won in a trial."""

    name: str
    settings: Settings
    gain: float = 0.0  # in the objective's units
    breach: int = 0  # seconds less

    @property
    def sentence(self) -> str:
        """Rounded, as it is an estimate."""
        gain, breach = (float(f"{value:.2g}") for value in (self.gain, self.breach))
        if self.breach:
            return tr("{easing}: about {breach:,.0f} s less breach", easing=self.name, breach=breach)
        return tr("{easing}: about {gain:+,.0f}", easing=self.name, gain=gain)


def held_back(result: Result) -> bool:
    """Whether a result changes so little that the user should be told why."""
    before, after = result.before, result.after
    few_syncs = after.syncs_day - before.syncs_day < _HELD_BACK * before.syncs or not result.gain
    return bool(before.movable and before.feeders and few_syncs and not before.trend_breach)


def _eased(settings: Settings, **rules: Any) -> Settings:
    """For every line, as a line's own rule would still bind."""
    own = {line: {k: v for k, v in changed.items() if k not in rules} for line, changed in settings.line_rules.items()}
    return replace(settings.with_rules(**rules), line_rules={line: changed for line, changed in own.items() if changed})


def _easings(project: Project, params: Params) -> list[Advice]:
    settings, rules = project.settings, project.settings.rules
    longest, shift = max(_LONG_HEADWAY, 2 * rules.headway_max), max(_LONG_SHIFT, 2 * rules.shift)
    longest, shift, dwell = min(longest, MAX_TIME), min(shift, MAX_SECONDS), max(_LONG_DWELL, rules.dwell_slack)
    shortest = {name: min(_SHORT_HEADWAY, getattr(rules, name)) for name in ("headway_min", "shared_headway")}
    options = [
        (tr("Longest headway {seconds:,} s", seconds=longest), _eased(settings, headway_max=longest)),
        (tr("Headways may get less even"), _eased(settings, regularity=False)),
        (
            tr("Longest headway {seconds:,} s, and less even headways", seconds=longest),
            _eased(settings, headway_max=longest, regularity=False),
        ),
        (tr("Largest shift {seconds:,} s", seconds=shift), _eased(settings, shift=shift)),
        (tr("Dwell slack {seconds} s", seconds=dwell), _eased(settings, dwell_slack=dwell)),
        (tr("Shortest headway {seconds} s", seconds=_SHORT_HEADWAY), _eased(settings, **shortest)),
        (tr("First and last trains may move"), _eased(settings, first_train=ANY_TIME, last_train=ANY_TIME)),
        (tr("Each train its own profile"), _eased(settings, one_profile=False)),
    ]
    if params.max_changes is None and not settings.keep_pattern:
        options.append(
            (tr("Keep the pattern, over the whole day"), replace(settings.with_periods([]), keep_pattern=True))
        )
    return [Advice(name, eased) for name, eased in options if eased != settings]


def advise(project: Project, params: Params, progress: Progress = silent) -> list[Advice]:
    """The easings that won most, the best first. One that only adds to another must win more than that does."""
    from core.search.solve import optimize  # loads numba

    movable, easings = int(Index(project).movable.sum()), _easings(project, params)
    seconds = min(_LONGEST_TRIAL, max(_SHORTEST_TRIAL, _SECONDS_A_THOUSAND * movable / 1000))
    short = replace(params, method="pso-sa", time_limit=seconds, iterations=None, cooling=None, robust=False)
    start = project if params.objective == "journey" else replace(project, trips=None)  # riders would take the time
    results = []
    for number, settings in enumerate((project.settings, *(easing.settings for easing in easings))):
        watch = reporting(part(progress, number / (len(easings) + 1), (number + 1) / (len(easings) + 1)))
        results.append(optimize(replace(start, settings=settings), short, watch=watch))
    plain, found = results[0], list[Advice]()
    for easing, result in zip(easings, results[1:], strict=True):
        gain, breach = result.gain - plain.gain, plain.after.trend_breach - result.after.trend_breach
        if not plain.after.trend_breach:
            found += [easing._replace(gain=gain)] * (gain >= max(1, _WORTH_TELLING * abs(plain.gain)))
        elif easing.settings.planned == project.settings.planned:
            found += [easing._replace(gain=gain, breach=breach)] * (breach > _WORTH_TELLING * plain.after.trend_breach)
    found.sort(key=lambda advice: (-advice.breach, -advice.gain))
    return [advice for advice in found if not any(_outdoes(other, advice, project.settings) for other in found)][
        :_MOST_TOLD
    ]


def _outdoes(smaller: Advice, larger: Advice, settings: Settings) -> bool:
    """Whether an easing that is part of another wins about as much."""
    own, others = (
        {name for name in RULE_NAMES if getattr(a.settings.rules, name) != getattr(settings.rules, name)}
        for a in (smaller, larger)
    )
    won, more = (advice.breach or advice.gain for advice in (smaller, larger))
    return bool(own) and own < others and more < won * (1 + _WORTH_TELLING)
