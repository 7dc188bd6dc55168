"""This reads a file of trips once, and makes a project's trips for any date and pairing."""

import datetime as dt
import os
from collections import defaultdict
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.errors import InputError, Question
from core.formats.limits import MAX_TRIP_ROWS
from core.formats.reading import Notes, collector_paused
from core.formats.ridership.evidence import IsStation, Table
from core.formats.ridership.listing import ANYWHERE, NO_BAND, Group, Listed, Listing, TripChoices
from core.formats.ridership.matrix import read_matrices
from core.formats.ridership.pairing import Paired, pair_names, station_test
from core.formats.ridership.roles import find_layout
from core.formats.ridership.rows import read_rows
from core.formats.tables.cells.bands import Band
from core.formats.tables.cells.sheets import Sheet, read_sheets
from core.formats.tables.cells.values import SMALL_HOURS
from core.formats.tables.draft import folded
from core.formats.tables.words import kinds_of_date, kinds_of_day
from core.model.lookups.names import Names
from core.model.values.clock import DAY, HOUR
from core.model.values.network import Network
from core.model.values.project import Project
from core.model.values.ridership import Ridership
from core.progress import Progress, silent
from core.riders.estimate import Counts, estimated_trips, journey_seconds
from core.text import first_few, tr, trn

MEAN = "mean"  # in place of a date: the mean of those that are of the day type in view
Date = dt.date | str | None
_NAMED = 8  # of the names that were left out, in a note
# Riders with no times are put only into hours with this share of the busiest hour's departures.
_OPEN = 0.25
# The rows of trips are held as keys, in these columns. Stations go by their place's number.
_ORIGIN, _DESTINATION, _START, _END = range(4)
_ENDS = slice(_ORIGIN, _START)
_BAND = slice(_START, None)


class Matched(NamedTuple):
    """This holds the trips of a table, with how their stations were found in the network."""

    trips: Ridership
    paired: dict[str, Paired]
    passengers: dict[str, float]  # by name, who enter or leave there
    notes: list[str]


def _kind_of_day(project: Project) -> set[str]:
    return kinds_of_date(project.date) or kinds_of_day(project.day) or {"weekday"}


def _hours_of_service(project: Project, most: int) -> list[tuple[Band, float]]:
    """List the hours in which the day's trains leave, each band with its share of them.

    They are joined into no more than `most` bands.
    """
    leaves = project.baseline.times[project.baseline.origins]
    counts = np.bincount(leaves // HOUR, minlength=1).astype(float)
    counts[counts < _OPEN * counts.max()] = 0
    hours = np.flatnonzero(counts)
    bands = []
    for own in np.array_split(hours, min(len(hours), max(1, most))):
        band = int(own[0]) * HOUR, int(own[-1] + 1) * HOUR
        bands.append((band, counts[own].sum() / counts.sum()))
    return bands


def read_trip_sheets(
    path: Path, network: Network, encoding: str | None, progress: Progress = silent
) -> tuple[list[Sheet], Notes]:
    """Return the file's cells, and the notes on reading them."""
    if not os.path.exists(path):
        raise InputError(tr("{file} does not exist", file=path))
    notes = Notes()
    with collector_paused():
        return read_sheets(path, encoding, Names(network).all(), progress, notes), notes


def _names(groups: list[Group]) -> list[str]:
    return list(dict.fromkeys(group.day or group.sheet for group in groups))


def _check_named_columns(sheets: list[Sheet], is_station: IsStation, choices: TripChoices) -> None:
    """Refuse choices that name columns which the file lacks, as they were saved for another."""
    if not choices.columns:
        return
    columns = [column for sheet in sheets for column in Table(sheet, is_station).columns]
    for name, role in choices.columns.items():
        alone = TripChoices(columns={name: role})
        if not any(alone.role_of(column.number, column.heading) for column in columns):
            names = ", ".join(dict.fromkeys(column.name for column in columns))
            cause = tr("{file} has no column “{name}”. Its columns are {names}")
            raise InputError(cause.format(file=sheets[0].name, name=name, names=names))


class TripTable:
    """This holds the trips that some sheets list, under the user's `choices`.

    `roles` are those of the first list's columns.
    """

    def __init__(
        self,
        path: Path,
        sheets: tuple[list[Sheet], Notes],
        project: Project,
        choices: TripChoices,
        progress: Progress = silent,
    ) -> None:
        """Read the sheets. The `project`'s stations help to tell the columns."""
        self.path = path
        self.has_matrix = False
        self.roles: dict[int, str] = {}
        own_sheets, notes = sheets
        self._notes = deepcopy(notes)
        self._accounts = Notes()  # of what was taken for what
        self._listing = Listing()
        is_station = station_test(project.network, dict(project.pairing))
        with collector_paused():
            _check_named_columns(own_sheets, is_station, choices)
            for sheet in own_sheets:
                self._read(sheet, is_station, choices, progress)
        if not any(self._listing.values()):
            cause = tr(
                "{file} holds no trips. It needs origins, destinations and passengers, a matrix, "
                "entries and exits per station, or taps"
            )
            raise InputError(cause.format(file=path.name))
        self.dates = sorted({group.date for group in self._listing if group.date})
        days = list(dict.fromkeys(group.day or group.sheet for group in self._listing))
        # These are the day types and sheets, of which one may be chosen.
        self.parts = days if len(days) > 1 else []

    def _read(
        self, sheet: Sheet, is_station: IsStation, choices: TripChoices, progress: Progress
    ) -> None:
        notes = self._notes
        if not choices.columns and read_matrices(
            sheet, choices.origins, self._listing, self._accounts
        ):
            self.has_matrix = True
            return
        table = Table(sheet, is_station)
        layout = find_layout(table, choices)
        if layout is None:
            notes.add(tr("{file} holds no trips", file=sheet.name))
            return
        self.roles = self.roles or layout.roles
        self._accounts.add(layout.account)
        has_months = any(column.hints["month"] for column in table.columns)
        if has_months and "date" not in layout.records.column_numbers:
            notes.add(
                tr(
                    "{file} names a month. If it counts that whole month's riders, so do the "
                    "hours saved",
                    file=sheet.name,
                )
            )
        read_rows(layout, choices.periods, self._listing, notes, progress)

    def like_dates(self, project: Project) -> list[dt.date]:
        """Return the table's dates that are of the day type in view, by their day of the week."""
        weekdays = {dt.date.fromisoformat(date).weekday() for date in project.dates}
        kinds = _kind_of_day(project)
        of_kind = [date for date in self.dates if kinds_of_date(str(date)) & kinds]
        return [date for date in of_kind if not weekdays or date.weekday() in weekdays]

    def usual_date(self, project: Project) -> Date:
        """Return the date to start on, where the table has several."""
        if len(self.dates) < 2 or self._one_service_day():
            return None
        return MEAN if self.like_dates(project) else self.dates[0]

    def _mean(self, project: Project, wanted: str | None, notes: Notes) -> list[Listed]:
        dates = self.like_dates(project)
        if not dates:
            raise InputError(
                tr("None of the dates in {file} is of the day type in view", file=self.path.name)
            )
        kind = trn(
            "The trips are those of {count} date, {first}",
            "The trips are the mean of {count} dates, from {first} to {last}",
            len(dates),
            first=dates[0],
            last=dates[-1],
        )
        notes.add(kind)
        by_date = ([group for group in self._listing if group.date == date] for date in dates)
        rows = (row for groups in by_date for row in self._of_part(groups, project, wanted, notes))
        return [row._replace(passengers=row.passengers / len(dates)) for row in rows]

    def _of_date(self, project: Project, date: dt.date | None) -> list[Group]:
        span = {
            "file": self.path.name,
            "first": min(self.dates, default=""),
            "last": max(self.dates, default=""),
        }
        if date and date not in self.dates:
            cause = tr("{file} has no trips on {date}; its dates are from {first} to {last}")
            if not self.dates:
                cause = tr("{file} has no dates to choose from")
            raise InputError(cause.format(date=date, **span))
        if not date and len(self.dates) > 1:
            by_text = {str(own): own for own in self.dates}
            date = by_text.get(project.date) or self._one_service_day()
            if date is None:
                raise Question(
                    tr(
                        "{file} has several dates, from {first} to {last}. Choose one, or their "
                        "mean (--trips-date)",
                        **span,
                    )
                )
            if self._one_service_day():
                return list(self._listing)
        return [group for group in self._listing if not date or group.date == date]

    def _one_service_day(self) -> dt.date | None:
        """Return the first of two dates, if the second has only the small hours that follow it."""
        later = (
            row
            for group, rows in self._listing.items()
            if group.date == self.dates[-1]
            for row in rows
        )
        follows = len(self.dates) == 2 and (self.dates[1] - self.dates[0]).days == 1
        if follows and all(0 < row.band[1] <= SMALL_HOURS for row in later):
            return self.dates[0]
        return None

    def _of_several(self, groups: list[Group], project: Project) -> list[Group]:
        """Return the groups to use where the user has named none; none if that cannot be told."""
        if any(group.day for group in groups):
            named = [group for group in groups if folded(group.day) == folded(project.day or "-")]
            of_its_kind = [
                group for group in groups if kinds_of_day(group.day) & _kind_of_day(project)
            ]
            groups = named or of_its_kind
            return groups if len({group.day for group in groups}) == 1 else []
        # Sheets are parts of one table, unless they give the same trips again.
        keys = [
            {(row.origin, row.destination, row.band) for row in self._listing[group]}
            for group in groups
        ]
        are_apart = sum(map(len, keys)) == len(set().union(*keys))
        return groups if are_apart else []

    def _chosen(
        self, project: Project, date: Date, wanted: str | None, notes: Notes
    ) -> list[Listed]:
        if date == MEAN and self.dates and not self._one_service_day():
            return self._mean(project, wanted, notes)
        groups = self._of_date(project, None if isinstance(date, str) else date)
        # The small hours name the next weekday.
        if self._one_service_day() and len(self.parts) == len(groups) == 2:
            return [row for group in groups for row in self._listing[group]]
        return self._of_part(groups, project, wanted, notes)

    def _of_part(
        self, groups: list[Group], project: Project, wanted: str | None, notes: Notes
    ) -> list[Listed]:
        """Return the rows of one day type, which is never added to another."""
        names = _names(groups)
        if wanted:
            groups = [
                group
                for group in groups
                if folded(wanted) in (folded(group.day), folded(group.sheet))
            ]
        elif len(names) > 1:
            groups = self._of_several(groups, project)
        if not groups:
            cause = tr("{file} has several tables: {names}. Choose one (--trips-part)")
            raise Question(cause.format(file=self.path.name, names=", ".join(names)))
        if len(names) > 1:
            used = ", ".join(_names(groups))
            notes.add(
                tr(
                    "Of the tables in {file}, this was used: {names}",
                    file=self.path.name,
                    names=used,
                )
            )
        return [row for group in groups for row in self._listing[group]]

    def matched(self, project: Project, date: Date = None, part: str | None = None) -> Matched:
        """Return the table's trips for the day in view, with the project's own pairing of names.

        There may be no trips left.
        """
        notes = deepcopy(self._notes)
        rows = self._chosen(project, date, part, notes)
        passengers: dict[str, float] = defaultdict(float)
        for row in rows:
            passengers[row.origin] += row.passengers
            passengers[row.destination] += row.passengers
        by_station = passengers.pop(ANYWHERE, None) is not None
        paired = pair_names(project.network, passengers, dict(project.pairing))
        places = sorted({found.stations for found in paired.values()} - {()})
        number = {
            name: places.index(found.stations) if found.stations else -1
            for name, found in paired.items()
        }
        number[ANYWHERE] = len(places)
        keys: Ints = np.array(
            [(number[row.origin], number[row.destination], *row.band) for row in rows], np.int64
        )
        keys = keys.reshape(-1, 4)
        counts = np.array([row.passengers for row in rows], float)
        if by_station:
            keys, counts = _from_counts(keys, counts, places, project, notes)
        unknown = (keys[:, _ENDS] < 0).any(axis=1)
        kept = ~unknown & (keys[:, _ORIGIN] != keys[:, _DESTINATION]) & (counts > 0)
        self._note_names(project.network, paired, passengers, notes)
        notes.extend(self._accounts)
        summary = tr(
            "{file}: {kept:,.0f} of {all:,.0f} passengers were read, which is {share:.1%}. Left "
            "out: {unknown:,.0f} at stations that are not known, and {same:,.0f} who leave where "
            "they entered",
            share=counts[kept].sum() / (counts.sum() or 1),
            file=self.path.name,
            kept=counts[kept].sum(),
            all=counts.sum(),
            unknown=counts[unknown].sum(),
            same=counts[~unknown & ~kept].sum(),
        )
        left_out = float(counts[~kept].sum())
        keys, counts = _on_the_day(keys[kept], counts[kept], project, notes)
        origin, destination, start, end = keys.T.astype(np.int32)
        trips = Ridership(
            tuple(places),
            origin,
            destination,
            start,
            end,
            counts,
            self.path.name,
            left_out=left_out,
            estimated=by_station,
        )
        return Matched(trips, paired, dict(passengers), [summary, *notes.lines()])

    @staticmethod
    def _note_names(
        network: Network, paired: dict[str, Paired], passengers: dict[str, float], notes: Notes
    ) -> None:
        for name, found in paired.items():
            if not found.sure:
                station = network.station(found.stations[0]).name
                notes.add(
                    tr("“{name}” was taken for the station {station}", name=name, station=station),
                    "taken",
                )
        unknown = sorted(
            (name for name in paired if name and not paired[name].stations),
            key=lambda name: -passengers[name],
        )
        if unknown:
            notes.add(
                trn(
                    "{count} name is no station here; pair it with one (--trips-pairing): {names}",
                    "{count} names are no stations here; pair them with some (--trips-pairing): "
                    "{names}",
                    len(unknown),
                    names=first_few(unknown, _NAMED),
                )
            )


def _from_counts(
    keys: Ints, counts: Floats, places: list[tuple[str, ...]], project: Project, notes: Notes
) -> tuple[Ints, Floats]:
    """Return estimated trips in place of rows of entries and exits.

    Entries that no trip can be found for stay unknown.
    """
    anywhere = len(places)
    are_entries = keys[:, _DESTINATION] == anywhere
    entering = are_entries & (keys[:, _ORIGIN] >= 0)
    leaving = (keys[:, _ORIGIN] == anywhere) & (keys[:, _DESTINATION] >= 0)
    unknown_key = np.array([[-1, -1, *NO_BAND]])
    all_entries = counts[are_entries].sum(keepdims=True)
    if not are_entries.any():
        raise InputError(
            tr("The table counts only exits. Trips cannot be estimated without the entries")
        )
    if not entering.any():
        return unknown_key, all_entries
    # The small hours end the day, so that those who enter before midnight can leave in them.
    timed = keys[:, _END] > 0
    later_by = DAY * (keys[:, _START] < SMALL_HOURS)
    start = np.where(timed, keys[:, _START] + later_by, 0)
    end = np.where(timed, keys[:, _END] + later_by, DAY)
    entries = Counts(keys[entering, _ORIGIN], start[entering], end[entering], counts[entering])
    exits = None
    if leaving.any():
        exits = Counts(keys[leaving, _DESTINATION], start[leaving], end[leaving], counts[leaving])
    found, riders = estimated_trips(entries, exits, journey_seconds(project, places))
    if not timed.any():
        found[:, _BAND] = 0
    notes.add(
        tr(
            "The trips are estimated from the stations' entries and exits, as the table does not "
            "say who went where"
        )
    )
    if exits is None:
        notes.add(
            tr(
                "The table has no exits. Each station was taken to draw as many riders over the "
                "day as it sends"
            )
        )
    without_trip = np.maximum(0, all_entries - riders.sum())
    return np.concatenate((found, unknown_key)), np.concatenate((riders, without_trip))


def _after_midnight(start: Ints, end: Ints, times: Ints) -> Bools:
    """Mark the bands that end before the first train, and that trains serve a day later."""
    if not len(times):
        return np.zeros(len(start), bool)
    return (end <= min(SMALL_HOURS, times.min())) & (start + DAY < times.max())


def _on_the_day(keys: Ints, counts: Floats, project: Project, notes: Notes) -> tuple[Ints, Floats]:
    """Return rows of origin, destination, start and end, each once, on the service day's clock."""
    times = project.baseline.times
    start, end = keys[:, _BAND].T
    untimed = end == 0
    if untimed.any() and len(times):
        hours = _hours_of_service(project, MAX_TRIP_ROWS // int(untimed.sum()))
        spread = [
            np.column_stack((keys[untimed, _ENDS], np.tile(band, (untimed.sum(), 1))))
            for band, _ in hours
        ]
        keys = np.concatenate((keys[~untimed], *spread))
        counts = np.concatenate(
            (counts[~untimed], *(counts[untimed] * share for _, share in hours))
        )
        notes.add(
            tr(
                "The trips have no times of day, so they were spread over the hours as the trains "
                "are"
            )
        )
    elif (late := _after_midnight(start, end, times)).any():
        keys[late, _BAND] += DAY
        notes.add(
            tr("Entries in the small hours were counted on past 24:00, where trains still run")
        )
    counts = counts[keys[:, _END] > 0]
    keys = keys[keys[:, _END] > 0]
    order = np.lexsort(keys.T[::-1])
    firsts = np.diff(keys[order], axis=0, prepend=-1).any(axis=1)
    summed = np.bincount(np.cumsum(firsts) - 1, counts[order]).astype(float)
    return keys[order][firsts], summed
