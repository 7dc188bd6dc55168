"""A file of trips, read once, from which a project's trips are made for any choice of date and pairing."""

import datetime as dt
import os
from collections import defaultdict
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError, Question
from core.formats.reading import Notes, collector_paused
from core.formats.tables.cells import SMALL_HOURS
from core.formats.tables.draft import folded
from core.formats.tables.sheets import read_sheets
from core.formats.tables.words import kinds_of_date, kinds_of_day
from core.formats.trips.columns import trip_records
from core.formats.trips.listing import Band, Group, Listed, Listing
from core.formats.trips.matrix import read_matrices
from core.formats.trips.pairing import Paired, pair_names
from core.formats.trips.rows import read_rows
from core.model.clock import DAY
from core.model.names import Names
from core.model.network import Network
from core.model.project import Project
from core.model.trips import Trips
from core.progress import Progress, part, silent
from core.text import tr, trn

_NAMED = 8  # of the names that were left out, in a note
_OPEN = 0.25  # of the busiest hour's departures; riders with no times are not put into quieter hours


class Matched(NamedTuple):
    """Trips, and how they came about."""

    trips: Trips
    paired: dict[str, Paired]
    passengers: dict[str, float]  # by name, who enter or leave there
    notes: list[str]


def _kind_of_day(project: Project) -> set[str]:
    return kinds_of_date(project.date) or kinds_of_day(project.day) or {"weekday"}


def _hours_of_service(project: Project) -> list[tuple[Band, float]]:
    """The hours in which the day's trains leave, each with its share of them."""
    counts = np.bincount(project.baseline.times[project.baseline.origins] // 3600, minlength=1).astype(float)
    counts[counts < _OPEN * counts.max()] = 0
    return [((3600 * hour, 3600 * (hour + 1)), counts[hour] / counts.sum()) for hour in np.flatnonzero(counts).tolist()]


class TripTable:
    """`origins` says whether those of a matrix are its "rows" or its "columns", where the file does not."""

    def __init__(
        self,
        path: Path,
        network: Network,
        encoding: str | None = None,
        origins: str | None = None,
        progress: Progress = silent,
    ) -> None:
        self.path, self._notes, self._listing, self.has_matrix = path, Notes(), Listing(), False
        if not os.path.exists(path):
            raise InputError(tr("{file} does not exist", file=path))
        with collector_paused():
            for sheet in read_sheets(path, encoding, Names(network).all(), part(progress, 0, 0.4), self._notes):
                if read_matrices(sheet, origins, self._listing, self._notes):
                    self.has_matrix = True
                elif records := trip_records(sheet, self._notes):
                    read_rows(records, sheet.title, self._listing, self._notes, part(progress, 0.4, 1))
                else:
                    self._notes.add(tr("{file} holds no trips", file=sheet.name))
        if not any(self._listing.values()):
            cause = tr("{file} holds no trips. It needs the columns origin, destination and passengers, or a matrix")
            raise InputError(cause.format(file=path.name))
        self.dates = sorted({group.date for group in self._listing if group.date})
        days = list(dict.fromkeys(group.day or group.sheet for group in self._listing))
        self.parts = days if len(days) > 1 else []  # day types and sheets, of which one may be chosen

    def _of_date(self, project: Project, date: dt.date | None) -> list[Group]:
        span = {"file": self.path.name, "first": min(self.dates, default=""), "last": max(self.dates, default="")}
        if date and date not in self.dates:
            cause = tr("{file} has no trips on {date}; its dates are from {first} to {last}")
            raise InputError(
                (cause if self.dates else tr("{file} has no dates to choose from")).format(date=date, **span)
            )
        if not date and len(self.dates) > 1:
            date = next((own for own in self.dates if str(own) == project.date), None) or self._one_service_day()
            if date is None:
                raise Question(
                    tr("{file} has several dates, from {first} to {last}. Choose one (--trips-date)", **span)
                )
            if self._one_service_day():
                return list(self._listing)
        return [group for group in self._listing if not date or group.date == date]

    def _one_service_day(self) -> dt.date | None:
        """The first of two dates, if the second has only the small hours that follow it."""
        later = (row for group, rows in self._listing.items() if group.date == self.dates[-1] for row in rows)
        follows = len(self.dates) == 2 and (self.dates[1] - self.dates[0]).days == 1
        return self.dates[0] if follows and all(0 < row.band[1] <= SMALL_HOURS for row in later) else None

    def _chosen(self, project: Project, date: dt.date | None, wanted: str | None, notes: Notes) -> list[Listed]:
        groups = self._of_date(project, date)
        names = list(dict.fromkeys(group.day or group.sheet for group in groups))
        if wanted:
            groups = [group for group in groups if folded(wanted) in (folded(group.day), folded(group.sheet))]
        elif len(names) > 1 and any(group.day for group in groups):
            groups = [group for group in groups if folded(group.day) == folded(project.day or "-")] or [
                group for group in groups if kinds_of_day(group.day) & _kind_of_day(project)
            ]
            groups *= len({group.day for group in groups}) == 1
        elif len(names) > 1:  # sheets are parts of one table, unless they give the same trips again
            keys = [{row[:3] for row in self._listing[group]} for group in groups]
            groups *= sum(map(len, keys)) == len(set().union(*keys))
        if not groups:
            cause = tr("{file} has several tables: {names}. Choose one (--trips-part)")
            raise Question(cause.format(file=self.path.name, names=", ".join(names)))
        if len(names) > 1:
            used = ", ".join(dict.fromkeys(group.day or group.sheet for group in groups))
            notes.add(tr("Of the tables in {file}, this was used: {names}", file=self.path.name, names=used))
        return [row for group in groups for row in self._listing[group]]

    def matched(self, project: Project, date: dt.date | None = None, part: str | None = None) -> Matched:
        """For the day in view, with the project's own pairing of names. There may be no trips left."""
        notes = deepcopy(self._notes)
        rows = self._chosen(project, date, part, notes)
        passengers: dict[str, float] = defaultdict(float)
        for row in rows:
            passengers[row.origin] += row.passengers
            passengers[row.destination] += row.passengers
        paired = pair_names(project.network, passengers, dict(project.pairing))
        places = sorted({found.stations for found in paired.values()} - {()})
        number = {name: places.index(found.stations) if found.stations else -1 for name, found in paired.items()}
        keys: Ints = np.array([(number[row.origin], number[row.destination], *row.band) for row in rows], np.int64)
        keys, counts = keys.reshape(-1, 4), np.array([row.passengers for row in rows], float)
        unknown = (keys[:, :2] < 0).any(axis=1)
        kept = ~unknown & (keys[:, 0] != keys[:, 1]) & (counts > 0)
        self._note_names(project.network, paired, passengers, notes)
        summary = tr(
            "{file}: {kept:,.0f} of {all:,.0f} passengers were read. Left out: {unknown:,.0f} at stations that are not "
            "known, and {same:,.0f} who leave where they entered",
            file=self.path.name, kept=counts[kept].sum(), all=counts.sum(), unknown=counts[unknown].sum(),
            same=counts[~unknown & ~kept].sum(),
        )  # fmt: skip
        left_out, (keys, counts) = float(counts[~kept].sum()), _on_the_day(keys[kept], counts[kept], project, notes)
        trips = Trips(tuple(places), *keys.T.astype(np.int32), counts, self.path.name, left_out=left_out)  # type: ignore[call-arg, misc]
        return Matched(trips, paired, dict(passengers), [summary, *notes.lines()])

    @staticmethod
    def _note_names(network: Network, paired: dict[str, Paired], passengers: dict[str, float], notes: Notes) -> None:
        for name, found in paired.items():
            if not found.sure:
                station = network.station(found.stations[0]).name
                notes.add(tr("“{name}” was taken for the station {station}", name=name, station=station), "taken")
        unknown = sorted((name for name in paired if name and not paired[name].stations), key=lambda n: -passengers[n])
        if unknown:
            notes.add(
                trn(
                    "{count} name is no station here; pair it in the import dialog, or with --trips-pairing: {names}",
                    "{count} names are no stations here; pair them in the import dialog, or with --trips-pairing: "
                    "{names}",
                    len(unknown),
                    names=", ".join(unknown[:_NAMED]) + "…" * (len(unknown) > _NAMED),
                )
            )


def _on_the_day(keys: Ints, counts: Floats, project: Project, notes: Notes) -> tuple[Ints, Floats]:
    """Rows of origin, destination, start and end, each once, with times that the service day has."""
    times, (start, end) = project.baseline.times, keys[:, 2:].T
    if (untimed := end == 0).any() and len(times):
        hours = _hours_of_service(project)
        spread = [np.column_stack((keys[untimed, :2], np.tile(band, (untimed.sum(), 1)))) for band, _ in hours]
        keys = np.concatenate((keys[~untimed], *spread))
        counts = np.concatenate((counts[~untimed], *(counts[untimed] * share for _, share in hours)))
        notes.add(tr("The trips have no times of day, so they were spread over the hours as the trains are"))
    elif len(times) and (late := (end <= min(SMALL_HOURS, times.min())) & (start + DAY < times.max())).any():
        keys[late, 2:] += DAY
        notes.add(tr("Entries in the small hours were counted on past 24:00, where trains still run"))
    keys, counts = keys[keys[:, 3] > 0], counts[keys[:, 3] > 0]
    order = np.lexsort(keys.T[::-1])
    firsts = np.diff(keys[order], axis=0, prepend=-1).any(axis=1)
    return keys[order][firsts], np.bincount(np.cumsum(firsts) - 1, counts[order]).astype(float)
