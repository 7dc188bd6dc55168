"""This makes whatever names a trip or a call follow it, when it is changed or split."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from core.formats.gtfs.files import Cells, File, Files
from core.formats.gtfs.runs import Successor, TrainRun
from core.formats.gtfs.services import Services
from core.formats.gtfs.table import number_in
from core.formats.gtfs.transfers import FORBIDDEN, IN_SEAT, REBOARD
from core.model.values.clock import DAY
from core.model.values.events import ARRIVAL, DEPARTURE, event_of
from core.model.values.tree import Tie

_BARRED_FOR = 1800  # seconds after an arrival in which a forbidden change is worth a row
_ENDS = (("from", ARRIVAL), ("to", DEPARTURE))
_HEADSIGNS = ("trip_headsign", "stop_headsign")


def _known_times(trips: list[tuple[Successor, int | None]]) -> list[int]:
    return sorted(time for _, time in trips if time is not None)


class References:
    """This rewrites the rows of a feed that name a trip or a call which has changed.

    `successors` are by the source's trip, and `originals` are the source's trains, by their ids.
    """

    def __init__(
        self,
        files: Files,
        services: Services,
        successors: Mapping[str, list[Successor]],
        originals: Mapping[str, TrainRun],
    ) -> None:
        self._files = files
        self._services = services
        self._originals = originals
        self._successors = {trip: own for trip, own in successors.items() if trip}
        stops = files["stops.txt"]
        trips = files["trips.txt"]
        self._parent = dict(
            zip(stops.column("stop_id"), stops.column("parent_station"), strict=True)
        )
        self._service = dict(zip(trips.column("trip_id"), trips.column("service_id"), strict=True))
        self._repeated = set(files["frequencies.txt"].column("trip_id"))
        self.written_out = len(self._successors.keys() & self._repeated)
        self.transfers_dropped = 0

    def follow(self) -> None:
        """Rewrite the rows that name a trip or a call which was changed, split or written out."""
        attributions = set(self._files["attributions.txt"].column("attribution_id"))
        for name, columns, follow in (
            ("frequencies.txt", ["trip_id"], self._frequency),
            ("attributions.txt", ["trip_id"], self._attribution),
            ("translations.txt", ["record_id"], self._translation),
            ("transfers.txt", ["from_trip_id", "to_trip_id"], self._transfer),
        ):
            file = self._files[name]
            rows = list[Cells]()
            for row in file.rows:
                concerned = any(file.get(row, column) in self._successors for column in columns)
                rows += follow(file, row) if concerned else [row]
            file.rows = rows
        gone = attributions - set(self._files["attributions.txt"].column("attribution_id")) - {""}
        file = self._files["translations.txt"]
        file.rows = [
            row
            for row in file.rows
            if file.get(row, "table_name") != "attributions"
            or file.get(row, "record_id") not in gone
        ]

    def _frequency(self, file: File, row: Cells) -> Iterator[Cells]:
        for trip in self._successors[file.get(row, "trip_id")]:
            if trip.run is None:
                yield file.changed(row, {"trip_id": trip.id})

    def _attribution(self, file: File, row: Cells) -> Iterator[Cells]:
        for number, trip in enumerate(self._successors[file.get(row, "trip_id")]):
            values = {"trip_id": trip.id}
            if number:  # an id may stand in one row only
                values["attribution_id"] = ""
            yield file.changed(row, values)

    def _translation(self, file: File, row: Cells) -> Iterator[Cells]:
        table = file.get(row, "table_name")
        if table not in ("trips", "stop_times", "frequencies"):
            yield row
            return
        for trip in self._successors[file.get(row, "record_id")]:
            values = {"record_id": trip.id}
            if table == "stop_times" and trip.run:
                sequence = number_in(file.get(row, "record_sub_id"), otherwise=0)
                values["record_sub_id"] = trip.sequences.get(sequence, "")
            untrue = trip.new_end and file.get(row, "field_name") in _HEADSIGNS
            if all(values.values()) and not untrue and not (table == "frequencies" and trip.run):
                yield file.changed(row, values)

    def _transfer(self, file: File, row: Cells) -> Iterator[Cells]:
        source, target = (file.get(row, f"{end}_trip_id") for end, _ in _ENDS)
        arriving, leaving = (self._calling(file, row, end, side) for end, side in _ENDS)
        if not (source and target):
            pairs = [(one, other) for (one, _), (other, _) in product(arriving, leaving)]
        else:
            pairs = list(self._meeting(file, row, arriving, leaving))
        if file.get(row, "transfer_type") in (IN_SEAT, REBOARD):
            undone = {
                (link.before, link.after)
                for one, _ in pairs
                for link in one.links
                if link.tie != Tie.GUARANTEED
            }
            pairs = [
                (one, other)
                for one, other in pairs
                if not (one.links and (source, target) in undone)
            ]
        self.transfers_dropped += not pairs
        return (
            file.changed(row, {"from_trip_id": one.id, "to_trip_id": other.id})
            for one, other in pairs
        )

    def _time_at(self, run: TrainRun, stop: str, side: int, linking: bool) -> int | None:
        """Return when a train arrives at or leaves a stop, or None if it does not.

        A vehicle goes on only from a trip's end.
        """
        calls = range(1, len(run.stops)) if side == ARRIVAL else range(len(run.stops) - 1)
        if linking:
            calls = calls[-1:] if side == ARRIVAL else calls[:1]
        there = (
            call
            for call in calls
            if stop in ("", run.stops[call], self._parent.get(run.stops[call]))
        )
        return next((run.times[event_of(call, side)] for call in there), None)

    def _calling(
        self, file: File, row: Cells, end: str, side: int
    ) -> list[tuple[Successor, int | None]]:
        """List what has become of the trip at one end of a row, where that still calls there.

        Each comes with its time there, if that is known.
        """
        name = file.get(row, f"{end}_trip_id")
        stop = file.get(row, f"{end}_stop_id")
        linking = file.get(row, "transfer_type") in (IN_SEAT, REBOARD)
        original = self._originals.get(name)
        if linking and original:
            stop = original.stops[-1 if side == ARRIVAL else 0]
        time = self._time_at(original, stop, side, linking) if original else None
        if name not in self._successors:
            dates = self._services.runs(self._service.get(name, ""))
            return [(Successor(name, dates), time)]
        found = [
            (trip, self._time_at(trip.run, stop, side, linking) if trip.run else time)
            for trip in self._successors[name]
        ]

        def may_call(trip: Successor) -> bool:
            """Tell whether a trip whose time there is unknown calls as it did before."""
            if trip.run is None:
                return True
            return time is None and original is not None and trip.run.stops == original.stops

        return [(trip, own) for trip, own in found if own is not None or may_call(trip)]

    def _meeting(
        self,
        file: File,
        row: Cells,
        arriving: list[tuple[Successor, int | None]],
        leaving: list[tuple[Successor, int | None]],
    ) -> Iterator[tuple[Successor, Successor]]:
        """Yield the pairs of trips that run on one date, and of which the second has not left.

        Of a frequency, that is the next train.
        """
        names = [file.get(row, f"{end}_trip_id") for end, _ in _ENDS]
        gap = self._original_gap(file, row, names)
        overnight = gap < -DAY // 2  # the second is the next day's
        repeated = bool(self._repeated & set(names))
        kind = file.get(row, "transfer_type")
        walk = number_in(file.get(row, "min_transfer_time"), otherwise=0)
        needed = _BARRED_FOR if kind == FORBIDDEN else walk
        for one, arrives in arriving:
            dates = np.roll(one.dates, 1) if overnight else one.dates
            others = [(other, leaves) for other, leaves in leaving if (dates & other.dates).any()]
            times = _known_times(others)
            for other, leaves in others:
                if arrives is None or leaves is None or gap < 0:
                    yield one, other
                elif arrives <= leaves:
                    first_caught = bisect_left(times, arrives + needed)
                    last_wanted = times[min(first_caught, len(times) - 1)]
                    if not repeated or leaves <= last_wanted:
                        yield one, other

    def _original_gap(self, file: File, row: Cells, names: list[str]) -> int:
        """Return the seconds from arrival to departure in the source feed, or 0 if not known."""
        times = []
        for name, (end, side) in zip(names, _ENDS, strict=True):
            original = self._originals.get(name)
            stop = file.get(row, f"{end}_stop_id")
            times.append(self._time_at(original, stop, side, linking=False) if original else None)
        arrives, leaves = times
        return 0 if arrives is None or leaves is None else leaves - arrives
