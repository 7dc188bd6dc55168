"""This makes a card for each vehicle, of the trains that it runs until it stables."""

from core.model.values.clock import format_duration, format_time
from core.papers.changes import change_text
from core.papers.duties import Duties
from core.papers.table import SEPARATOR, Cell, PaperTable, heading
from core.text import tr, trn

_WIDTHS = 0.12, 0.17, 0.07, 0.17, 0.07, 0.09, 0.31


def _card(duties: Duties, name: str, trains: list[int]) -> PaperTable:
    index = duties.index
    table = index.table
    origins = table.origins[trains].tolist()
    ends = table.ends[trains].tolist()
    leaves = table.times[origins].tolist()
    arrives = table.times[ends].tolist()
    turnarounds = [
        format_duration(leave - arrive) for arrive, leave in zip(arrives, leaves[1:], strict=False)
    ]
    body = []
    turnarounds.append(tr("stables"))
    for number, train in enumerate(trains):
        change = change_text(index.project, train)
        body.append(
            [
                Cell(table.trains[train].label, strong=True),
                Cell(index.station_name(origins[number])),
                Cell(format_time(leaves[number])),
                Cell(index.station_name(ends[number])),
                Cell(format_time(arrives[number])),
                Cell(turnarounds[number]),
                Cell(change, changed=bool(change)),
            ]
        )
    day = trn(
        "Enters service at {origin} at {start}, runs {count} train, and stables at {last} at "
        "{end}.",
        "Enters service at {origin} at {start}, runs {count} trains, and stables at {last} at "
        "{end}.",
        len(trains),
        origin=index.station_name(origins[0]),
        start=format_time(leaves[0]),
        last=index.station_name(ends[-1]),
        end=format_time(arrives[-1]),
    )
    line = index.network.line(table.trains[trains[0]].line).name
    head = heading(
        tr("Train"),
        tr("From"),
        tr("Leaves"),
        tr("To"),
        tr("Arrives"),
        tr("Turnaround"),
        tr("Change"),
    )
    title = tr("Vehicle {name}", name=name) + SEPARATOR + line
    return PaperTable(
        title,
        _WIDTHS,
        [head],
        body,
        [day],
        tr("Turnarounds and changes are in minutes and seconds."),
    )


def vehicle_cards(duties: Duties, line: str) -> list[PaperTable]:
    """Return the cards of the vehicles that enter service on a line, the earliest first."""
    trains = duties.index.table.trains
    return [
        _card(duties, name, own)
        for name, own in duties.workings.items()
        if trains[own[0]].line == line
    ]
