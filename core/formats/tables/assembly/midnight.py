"""This puts a table's times on the service day's clock, which counts on past 24:00."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

from core.formats.reading import Notes
from core.formats.tables.cells.values import SMALL_HOURS
from core.formats.tables.draft import DraftTrain
from core.model.values.clock import DAY, HOUR, MAX_TIME, format_time
from core.text import tr, trn

_HALF_DAY = DAY // 2
_NIGHT_BREAK = 2 * HOUR  # a pause in service that long parts one day from the next
_LONGEST_STEP = 3 * HOUR  # between two times that follow each other over one o'clock


def _shift(train: DraftTrain, seconds: int) -> None:
    for call in train.calls:
        call.arrival += seconds
        call.departure += seconds


def _list_of(train: DraftTrain) -> tuple[str, ...]:
    """Return a key that the trains share which a table lists in one row of time."""
    return train.part.sheet.name, train.part.title, train.line, train.direction


def _follow_half_days(trains: list[DraftTrain]) -> int:
    """Have one o'clock follow twelve, on a clock of twelve hours with no a.m. or p.m.

    Return how many trains changed.
    """
    calls = (call for train in trains for call in train.calls)
    times = (time for call in calls for time in (call.arrival, call.departure))
    if not all(HOUR <= time < 13 * HOUR for time in times):
        return 0

    def following(time: int, before: int) -> int:
        later = time + round((before - time) / _HALF_DAY) * _HALF_DAY
        is_afternoon = before >= _HALF_DAY + HOUR
        follows_soon = 0 <= later - before <= _LONGEST_STEP
        return later if later > time and (is_afternoon or follows_soon) else time

    last_start: dict[tuple[object, ...], int] = {}
    changed = 0
    for train in trains:
        key = _list_of(train)
        written = train.calls[-1].departure
        first = train.calls[0].arrival
        before = last_start.get(key, 0)
        # This is the next list's morning.
        if before >= 22 * HOUR and SMALL_HOURS <= first < 8 * HOUR:
            before = 0
        for call in train.calls:
            call.arrival = following(call.arrival, before)
            call.departure = following(call.departure, call.arrival)
            before = call.departure
        last_start[key] = train.calls[0].arrival
        changed += train.calls[-1].departure != written
    return changed


def _unwrap(train: DraftTrain) -> bool:
    """Count on past 24:00 where the clock starts again, and check the order.

    Return True if it did start again.
    """
    days = 0
    latest = 0
    for call in train.calls:
        times = []
        for time in (call.arrival, call.departure):
            if time + days * DAY < latest - DAY * 3 // 4:
                days += 1
            if not latest <= time + days * DAY <= MAX_TIME:
                cause = tr(
                    "the time of train {train} runs backwards at {station}, from {before} to {time}"
                )
                values = {
                    "station": call.station,
                    "before": format_time(latest),
                    "time": format_time(time),
                }
                train.add_fault(call.row, call.column, cause.format(train=train.id, **values))
                return False
            latest = time + days * DAY
            times.append(latest)
        call.arrival, call.departure = times
    return days > 0


def _listed_late(trains: list[DraftTrain], night_break: bool) -> Iterator[DraftTrain]:
    """Yield the trains of the small hours that one service's list has after the evening's.

    Where the morning's trains follow them in turn, another list has begun, at the longest pause
    between the two.
    """
    leaves = [train.calls[0].arrival for train in trains]
    by_day = [time for time in leaves if time >= SMALL_HOURS]
    trailing = night_break and leaves[: len(by_day)] == sorted(by_day)
    for is_night, run in groupby(range(len(trains)), lambda number: leaves[number] < SMALL_HOURS):
        numbers = list(run)
        first = numbers[0]
        if not is_night or not first or not (trailing or leaves[first - 1] >= DAY - SMALL_HOURS):
            continue
        end = numbers[-1] + 1
        if end < len(trains):
            times = [leaves[first - 1] - DAY, *leaves[first : end + 1]]
            pauses = [
                later - earlier if later >= earlier else DAY for earlier, later in pairwise(times)
            ]
            end = first + pauses.index(max(pauses))
        yield from trains[first:end]


def _after_midnight(trains: list[DraftTrain], some_cross: bool) -> list[DraftTrain]:
    """List the trains that run after midnight, at the end of the service day.

    A break in the night follows them, or the file lists them after the evening's trains or after
    all others.
    """
    starts = sorted(train.calls[0].arrival for train in trains)
    pauses = [
        (later - earlier, later) for earlier, later in pairwise(starts) if earlier < SMALL_HOURS
    ]
    pause, reopens = max(pauses, default=(0, 0))
    if some_cross and pause >= _NIGHT_BREAK:
        return [train for train in trains if train.calls[0].arrival < min(reopens, SMALL_HOURS)]
    services = defaultdict(list)
    for train in trains:
        services[_list_of(train)].append(train)
    return [
        train for own in services.values() for train in _listed_late(own, pause >= _NIGHT_BREAK)
    ]


def _ends_past_24(train: DraftTrain) -> bool:
    return train.calls[-1].departure >= max(DAY, train.calls[0].arrival)


def settle_clock(trains: list[DraftTrain], notes: Notes) -> None:
    """Move the trains that run after midnight on by 24 hours, in each day type on its own."""
    days = defaultdict(list)
    afternoon = 0
    past_midnight = 0
    for train in trains:
        days[train.day].append(train)
    for own in days.values():
        afternoon += _follow_half_days(own)
        counts_on = any(map(_ends_past_24, own))
        wrapped = [_unwrap(train) for train in own]
        late = [] if counts_on else _after_midnight(own, any(wrapped))
        for train in late:
            _shift(train, DAY)
        past_midnight += sum(wrapped) + len(late)
    if afternoon:
        notes.add(
            trn(
                "The clock has twelve hours and no a.m. or p.m.; {count} train that follows noon "
                "was moved on by 12 hours",
                "The clock has twelve hours and no a.m. or p.m.; {count} trains that follow noon "
                "were moved on by 12 hours",
                afternoon,
            )
        )
    if past_midnight:
        notes.add(
            trn(
                "{count} train runs after midnight; the times count on past 24:00",
                "{count} trains run after midnight; the times count on past 24:00",
                past_midnight,
            )
        )
