"""This puts the settings and rules into a dispatcher's words."""

from core.analysis.comparison import Comparison
from core.analysis.finding import Finding
from core.model.values.clock import format_span
from core.model.values.project import Project
from core.model.values.settings import ANY_TIME, Settings
from core.text import tr, trn


def rule_names() -> dict[str, tuple[str, str]]:
    """Return each rule's name, and what it means."""
    return {
        "headway_min": (
            tr("Shortest headway"),
            tr("Between two trains of one direction, at every platform"),
        ),
        "headway_max": (
            tr("Longest headway"),
            tr("Between two trains of one direction, at every platform"),
        ),
        "headway_change": (
            tr("Largest change of a headway"),
            tr(
                "How much a gap between two departures may differ from what it was. It replaces "
                "the longest headway"
            ),
        ),
        "shared_headway": (
            tr("Headway on shared track"),
            tr("Between trains of different lines that run between the same two stops"),
        ),
        "turnaround": (tr("Turnaround"), tr("The least time between one vehicle's trains")),
        "max_vehicles": (tr("Most vehicles"), tr("How many vehicles a line may have out at once")),
        "shift": (tr("Largest shift"), tr("How far any time may move from the baseline")),
        "run_slack": (
            tr("Running time slack"),
            tr("How much the running time of a section may change"),
        ),
        "dwell_slack": (tr("Dwell slack"), tr("How much the dwell at a station may change")),
        "net_run": (tr("Net change in running time"), tr("Over a train's whole run")),
        "net_dwell": (tr("Net change in dwell"), tr("Over a train's whole run")),
        "first_train": (
            tr("First train leaves"),
            tr(
                "As published at every station, or a window in which each direction's first train "
                "leaves its origin"
            ),
        ),
        "last_train": (
            tr("Last train leaves"),
            tr(
                "As published at every station, or a window in which each direction's last train "
                "leaves its origin"
            ),
        ),
        "trend": (tr("Trend"), tr("Whether the period's headways must only widen, or only narrow")),
        "regularity": (
            tr("Keep headways as even"),
            tr("No direction's headways may get less even than in the baseline"),
        ),
        "one_profile": (
            tr("Same running times for all"),
            tr("All trains of a direction share their running and dwell times"),
        ),
        "efficiency_floor": (
            tr("Least share of riders synced"),
            tr("The least share of changing passengers who must get a sync"),
        ),
        "step": (
            tr("Time step"),
            tr("Times move by multiples of this, for timetables that are published rounded"),
        ),
    }


def trend_names() -> dict[str, str]:
    """Return the trends' names by their keys in `Rules.trend`."""
    return {
        "none": tr("None"),
        "widening": tr("Widening (peak to off-peak)"),
        "narrowing": tr("Narrowing (off-peak to peak)"),
    }


def gain_name(objective: str) -> str:
    """Return what an objective's gain is counted in."""
    names = {
        "passengers": tr("Passengers gained"),
        "wait": tr("Seconds saved"),
        "journey": tr("Hours saved, expected"),
    }
    return names.get(objective, tr("Syncs gained"))


def count_names() -> dict[str, str]:
    """Return the names of the ways to count syncs, by their keys in `Settings.count`."""
    return {"first": tr("Each arriving train once"), "pairs": tr("Every pair of trains")}


def rule_text(rule: str, value: object) -> str:
    """Return a rule's value in words, or with its unit."""
    if isinstance(value, tuple):
        return tr("any time") if value == ANY_TIME else format_span(value)
    if value is None:
        return tr("as published") if rule.endswith("_train") else tr("off")
    if isinstance(value, bool):
        return tr("on") if value else tr("off")
    if isinstance(value, str):
        return trend_names()[value]
    if rule == "max_vehicles":
        return str(value)
    return f"{value:.0%}" if rule in ("efficiency_floor", "headway_change") else f"{value} s"


def periods_text(settings: Settings) -> str:
    """Return the spans that are planned."""
    if settings.whole_day:
        return tr("Whole day")
    return ", ".join(format_span(period.span) for period in settings.planned)


def lateness_text(settings: Settings) -> str:
    """Say how late trains are taken to run on an ordinary day."""
    if settings.punctuality is not None:
        return tr(
            "{share} of departures are within a minute",
            share=format(settings.punctuality, "g") + "%",
        )
    return tr(
        "{delays.chance:.0%} of departures are held up, by {delays.mean:g} s on average",
        delays=settings.delays,
    )


def trips_text(project: Project) -> str:
    """Return which ridership is loaded, and how much of its source is not."""
    trips = project.trips
    if trips is None:
        return tr("none")
    if trips.estimated:
        text = tr("{name}: {riders:,.0f} riders in estimated trips, {out:,.0f} left out")
    elif trips.made_up:
        text = tr("{riders:,.0f} made-up riders")
    else:
        text = tr("{name}: {riders:,.0f} riders, {out:,.0f} left out")
    return text.format(name=trips.name, riders=trips.passengers.sum(), out=trips.left_out)


def settings_table(comparison: Comparison) -> Finding:
    """Return a table of all that a report's figures rest on."""
    project = comparison.project
    settings: Settings = project.settings
    bands = trn("{count:,} band", "{count:,} bands", len(project.demand))
    rows = [
        (tr("Period"), periods_text(settings)),
        (tr("Trips"), trips_text(project)),
        (tr("Keep the pattern"), rule_text("keep_pattern", settings.keep_pattern)),
        (tr("Wait window"), "{}–{} s".format(*settings.wait_window)),
        (tr("Spread of walking speeds"), f"{settings.walk_spread:g}"),
        (tr("Lateness"), lateness_text(settings)),
        (tr("Syncs count"), count_names()[settings.count]),
        (
            tr("Demand"),
            bands if project.demand else tr("none"),
        ),
        *(
            (name, rule_text(rule, getattr(settings.rules, rule)))
            for rule, (name, _) in rule_names().items()
        ),
    ]
    rows += [
        (f"{project.network.line(line).name}: {rule_names()[rule][0]}", rule_text(rule, value))
        for line, changed in settings.line_rules.items()
        for rule, value in changed.items()
    ]
    return Finding(tr("Settings"), (tr("Setting"), tr("Value")), rows)
