"""A plain, slow reading of docs/model.md. It shares no code with what it checks."""

from collections import defaultdict, namedtuple
from itertools import pairwise
from statistics import mean, pvariance

Call = namedtuple(
    "Call", "train position platform stop arr dep base_arr base_dep arrives departs passes"
)


def trains_of(project):
    table = project.timetable
    network = project.network
    times, base, stops, flags = (
        array.tolist() for array in (table.times, table.base, table.stop, table.flags)
    )
    found = {}
    for number, train in enumerate(table.trains):
        first = int(table.start[number])
        end = int(table.start[number + 1])
        found[train] = [
            Call(
                train,
                c - first,
                (train.line, train.direction, network.stops[stops[c]].station),
                stops[c],
                *times[2 * c : 2 * c + 2],
                *base[2 * c : 2 * c + 2],
                c > first and flags[c] >> 2 != 1,
                c < end - 1 and flags[c] & 3 != 1,
                flags[c] == 5,
            )
            for c in range(first, end)
        ]
    return found


def platforms_of(trains):
    arrivals = defaultdict(list)
    departures = defaultdict(list)
    for calls in trains.values():
        for call in calls:
            if call.arrives:
                arrivals[call.platform].append(call)
            if call.departs:
                departures[call.platform].append(call)
    return arrivals, departures


def is_movable(project, calls):
    runs = any(
        calls[0].base_dep < end and calls[-1].base_arr >= start
        for start, end, _ in project.settings.planned
    )
    return runs and not calls[0].train.locked


def unbroken(calls, ordered):
    """Each two of the `ordered` calls that follow each other, unless their platform's service has a
    break between.
    """
    breaks = [b for a, b in pairwise(sorted(call.base_dep for call in calls)) if b - a > 3600]
    return [
        (a, b)
        for a, b in pairwise(ordered)
        if all((a.base_dep < t) == (b.base_dep < t) for t in breaks)
    ]


def figures(project):
    settings = project.settings
    trains = trains_of(project)
    start, end = settings.span
    least, most = settings.wait_window
    arrivals, departures = platforms_of(trains)
    feeders = []
    directions = 0
    for transfer in project.network.transfers:
        feeding = arrivals.get(transfer.source)
        leaving = departures.get(transfer.target)
        if not (transfer.enabled and feeding and leaving):
            continue
        directions += 1
        for call in feeding:
            waits = [other.dep - call.arr - project.walk(transfer) for other in leaving]
            pairs = sum(least <= wait <= most for wait in waits)
            passengers = 0 if project.demand else 1
            for band in project.demand:
                if (band.source, band.target) == (
                    transfer.source,
                    transfer.target,
                ) and band.start <= call.base_arr < band.end:
                    passengers += band.passengers / sum(
                        band.start <= other.base_arr < band.end for other in feeding
                    )
            syncs = pairs if settings.count == "pairs" else min(1, pairs)
            wait = min([1200, *(wait for wait in waits if wait >= least)])
            weight = transfer.weight * project.network.station(transfer.source.station).weight
            feeders.append((start <= call.base_arr < end, syncs, wait, passengers, weight))
    inside = [feeder[1:4] for feeder in feeders if feeder[0]]
    everyone = sum(passengers for _, _, passengers in inside)
    in_use = {
        (t.source, t.target)
        for t in project.network.transfers
        if t.enabled and departures.get(t.target)
    }
    for band in project.demand:
        feeding = arrivals.get(band.source, []) if (band.source, band.target) in in_use else []
        if not any(band.start <= call.base_arr < band.end for call in feeding):
            everyone += (
                band.passengers
                * max(0, min(end, band.end) - max(start, band.start))
                / (band.end - band.start)
            )

    gaps = []
    by_service = defaultdict(list)
    for platform, calls in departures.items():
        ordered = sorted(calls, key=lambda call: (call.dep, call.train.id, call.position))
        gaps += [b.dep - a.dep for a, b in unbroken(calls, ordered) if start <= b.base_dep < end]
        own = [call for call in ordered if start <= call.base_dep < end]
        by_service[platform[:2]].append(
            (-len(own), platform[2], [b.dep - a.dep for a, b in unbroken(calls, own)])
        )
    coefficients = []
    breach = 0
    for (line, _), candidates in by_service.items():
        headways = min(candidates)[2]
        if len(headways) >= 4:
            coefficients.append(
                (1 - 2 / (len(headways) - 1)) * pvariance([h / 60 for h in headways]) / 3
            )
        sign = {"none": 0, "widening": 1, "narrowing": -1}[settings.rules_for(line).trend]
        breach += sum(max(0, sign * (a - b)) for a, b in pairwise(headways))
    return {
        "transfer_directions": directions,
        "movable": sum(is_movable(project, calls) for calls in trains.values()),
        "feeders": len(inside),
        "syncs": sum(syncs for syncs, _, _ in inside),
        "syncs_day": sum(feeder[1] for feeder in feeders),
        "transfer_wait": mean(wait for _, wait, _ in inside) if inside else None,
        "platform_wait": sum(h * h for h in gaps) / (2 * sum(gaps)) if sum(gaps) else None,
        "equilibrium": mean(coefficients) if coefficients else None,
        "transfer_efficiency": sum(p for syncs, _, p in inside if syncs) / everyone
        if everyone
        else None,
        "trend_breach": breach,
    }, {
        "syncs": sum(weight * syncs for _, syncs, _, _, weight in feeders),
        "passengers": sum(
            weight * passengers for _, syncs, _, passengers, weight in feeders if syncs
        ),
        "wait": -sum(weight * passengers * wait for _, _, wait, passengers, weight in feeders),
    }


def formations_of(project, trains):
    """Rows of (last call, next first call, is a lap)."""
    blocks = defaultdict(list)
    ending = []
    starting = defaultdict(list)
    links = []
    for train, calls in sorted(trains.items(), key=lambda item: (item[1][0].base_dep, item[0].id)):
        if train.block:
            blocks[train.block].append(calls)
        else:
            ending.append(calls[-1])
            starting[train.line, calls[0].platform[2]].append(calls[0])
    for runs in blocks.values():
        for (*_, last), (first, *_) in pairwise(runs):
            if (turnaround := project.settings.rules_for(last.train.line).turnaround) is not None:
                links.append(
                    (
                        last,
                        first,
                        last.platform == first.platform
                        and first.base_dep - last.base_arr < turnaround,
                    )
                )
    for last in sorted(ending, key=lambda call: (call.base_arr, call.train.id)):
        turnaround = project.settings.rules_for(last.train.line).turnaround
        free = starting[last.train.line, last.platform[2]]
        first = next(
            (
                c
                for c in free
                if turnaround is not None and turnaround <= c.base_dep - last.base_arr <= 1800
            ),
            None,
        )
        if first:
            free.remove(first)
            links.append((last, first, False))
    return links


def published_ends(project, departures):
    """The calls that make a platform's first or last departure, where the rule keeps that as
    published.
    """
    found = []
    for platform, calls in departures.items():
        rules = project.settings.rules_for(platform[0])
        for window, end in ((rules.first_train, min), (rules.last_train, max)):
            if calls and not window:
                time = end(call.base_dep for call in calls)
                found += [call for call in calls if call.base_dep == time]
    return found


def broken_rules(start, result):  # noqa: C901 (each rule in turn, as plainly as can be)
    """The rules that `result` breaks, each widened to admit the baseline and the `start`."""
    settings = start.settings
    was = trains_of(start)
    now = trains_of(result)
    broken = []

    arrivals, departures = platforms_of(was)
    ends = published_ends(start, departures)
    anchors = {call.train for call in ends if settings.keep_pattern}

    def new(call):
        return now[call.train][call.position]

    def check(rule, measure, calls, low, high):
        if all(new(call) == call for call in calls):
            return
        base = measure(*(call._replace(arr=call.base_arr, dep=call.base_dep) for call in calls))
        started = measure(*calls)
        value = measure(*map(new, calls))
        low, high = (bound(base) if callable(bound) else bound for bound in (low, high))
        admitted = [started] + ([base] if base >= 0 or rule == "turnaround" else [])
        if not min(low, *admitted) <= value <= max(high, *admitted):
            broken.append((rule, calls[0].train.id, calls[0].position, value))

    def within(rule, measure, calls, slack, floor=lambda base: -(10**9)):
        check(
            rule,
            measure,
            calls,
            lambda base: max(floor(base), base - slack),
            lambda base: base + slack,
        )

    profiles = defaultdict(set)
    services = defaultdict(list)
    for train, calls in was.items():
        rules = settings.rules_for(train.line)
        services[train.service].append(calls[0])
        if not is_movable(start, calls) or train in anchors:
            broken += [("fixed", train.id)] * (now[train] != calls)
            continue
        if now[train] == calls and not rules.one_profile:
            continue
        for call in calls:
            within("shift", lambda c: c.arr, [call], rules.shift, lambda _: 0)
            within("shift", lambda c: c.dep, [call], rules.shift, lambda _: 0)
            stays = call in (calls[0], calls[-1]) or call.passes
            within(
                "dwell",
                lambda c: c.dep - c.arr,
                [call],
                0 if stays else rules.dwell_slack,
                lambda _: 0,
            )
            broken += [("step", train.id)] * bool(
                (new(call).arr - call.arr) % rules.step or (new(call).dep - call.dep) % rules.step
            )
            if rules.one_profile and not stays:
                profiles[call.platform].add(new(call).dep - new(call).arr - call.dep + call.arr)
        for a, b in pairwise(calls):
            within(
                "running",
                lambda a, b: b.arr - a.dep,
                [a, b],
                rules.run_slack,
                lambda base: min(1, base),
            )
            if rules.one_profile:
                profiles[a.platform, b.platform].add(new(b).arr - new(a).dep - b.arr + a.dep)
        within(
            "net run", lambda *cs: sum(b.arr - a.dep for a, b in pairwise(cs)), calls, rules.net_run
        )
        within("net dwell", lambda *cs: sum(c.dep - c.arr for c in cs), calls, rules.net_dwell)
    broken += [("profile", place) for place, changes in profiles.items() if len(changes) > 1]

    for (line, _), origins in services.items():
        origins.sort(key=lambda call: (call.base_dep, call.train.id))
        rules = settings.rules_for(line)
        for call, window in ((origins[0], rules.first_train), (origins[-1], rules.last_train)):
            if window:
                check("end train", lambda c: c.dep, [call], *window)
    for call in ends:
        check("end train", lambda c: c.dep, [call], call.base_dep, call.base_dep)

    def in_order(calls, side):
        return pairwise(
            sorted(
                calls,
                key=lambda c: (
                    getattr(c, side),
                    getattr(c, "base_" + side),
                    c.train.id,
                    c.position,
                ),
            )
        )

    def gap(side):
        return lambda a, b: getattr(b, side) - getattr(a, side)

    for platforms, side in ((arrivals, "arr"), (departures, "dep")):
        for platform, calls in platforms.items():
            rules = settings.rules_for(platform[0])
            for pair in in_order(calls, side):
                is_free = (
                    anchors & {call.train for call in pair} or rules.headway_change is not None
                )
                longest = 10**9 if is_free else rules.headway_max
                check("headway", gap(side), pair, rules.headway_min, longest)

    for platform, calls in departures.items():
        share = settings.rules_for(platform[0]).headway_change
        for pair in unbroken(
            calls, sorted(calls, key=lambda c: (c.base_dep, c.train.id, c.position))
        ):
            if share is not None:
                check(
                    "change",
                    gap("dep"),
                    pair,
                    lambda base, s=share: base * (1 - s) - 1e-6,
                    lambda base, s=share: base * (1 + s) + 1e-6,
                )

    sections = defaultdict(list)
    for calls in was.values():
        for a, b in pairwise(calls):
            sections[a.stop, b.stop].append((a, b))
    for runs in sections.values():
        for end, side in enumerate(("dep", "arr")):
            for a, b in in_order([run[end] for run in runs], side):
                if a.train.line != b.train.line:
                    least = max(
                        settings.rules_for(call.train.line).shared_headway for call in (a, b)
                    )
                    check("shared", gap(side), [a, b], least, 10**9)

    for last, first, lap in formations_of(start, was):
        rules = settings.rules_for(last.train.line)
        laid_over = first.base_dep - last.base_arr
        bounds = (laid_over, laid_over + rules.dwell_slack) if lap else (rules.turnaround, 10**9)
        check("turnaround", lambda a, b: b.dep - a.arr, [last, first], *bounds)

    squares = defaultdict(lambda: [0, 0, 0])
    for platform, calls in departures.items():
        for column, time in enumerate(
            (lambda c: c.base_dep, lambda c: c.dep, lambda c: new(c).dep)
        ):
            squares[platform[:2]][column] += sum(
                (time(b) - time(a)) ** 2
                for a, b in unbroken(calls, sorted(calls, key=time))
                if not anchors & {a.train, b.train}
            )
    return broken + [
        ("regularity", service)
        for service, (base, started, value) in squares.items()
        if settings.rules_for(service[0]).regularity and value > max(base, started)
    ]
