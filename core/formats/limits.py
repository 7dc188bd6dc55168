"""These are the limits on input, which are far above any real metro.

Beijing's day has 11,168 trains and 230,629 calls, in 11 MB of text.
"""

from core.errors import InputError
from core.text import tr

MAX_BYTES = 1 << 30  # of one file, unpacked
MAX_SHEET_BYTES = 400 << 20
MAX_ROWS = 20_000_000  # of one GTFS table
MAX_SHEET_ROWS = 3_000_000
MAX_SHEET_CELLS = 60_000_000
MAX_SHEET_COLUMNS = 16_384  # as in a spreadsheet
MAX_LINE = 1 << 20  # characters in one row
MAX_DAYS = 16  # day types of one feed; some have one for every date
MAX_TRAINS = 500_000
MAX_CALLS = 8_000_000
MAX_MATRIX_STATIONS = 1_500  # along one side of a matrix of trips
# Spreading trips over the day may make this many rows. More get fewer, longer bands.
MAX_TRIP_ROWS = 4_000_000
MAX_PLATFORM_CELLS = 200_000_000  # services times stations


def check_size(file: str, size: int, limit: int = MAX_BYTES) -> None:
    """Refuse more bytes than the `limit`."""
    if size > limit:
        message = tr(
            "{file} holds {size:,} MB; the limit is {limit:,} MB",
            file=file,
            size=size >> 20,
            limit=limit >> 20,
        )
        raise InputError(message)


def check_rows(file: str, rows: int, limit: int) -> None:
    """Refuse more rows than the `limit`."""
    if rows > limit:
        raise InputError(
            tr("{file} has more rows than the limit of {limit:,}", file=file, limit=limit)
        )


def check_cells(file: str, cells: int) -> None:
    """Refuse a sheet of too many cells."""
    if cells > MAX_SHEET_CELLS:
        raise InputError(
            tr(
                "{file} has more cells than the limit of {limit:,}",
                file=file,
                limit=MAX_SHEET_CELLS,
            )
        )


def check_timetable(where: str, trains: int, calls: int) -> None:
    """Refuse too many trains or calls."""
    if trains > MAX_TRAINS or calls > MAX_CALLS:
        raise InputError(
            tr(
                "{where}: this makes {trains:,} trains with {calls:,} calls; the limits are "
                "{most:,} and {most_calls:,}",
                where=where,
                trains=trains,
                calls=calls,
                most=MAX_TRAINS,
                most_calls=MAX_CALLS,
            )
        )


def check_network(where: str, lines: int, stations: int) -> None:
    """Refuse a network whose table of platforms would be too large."""
    if 2 * lines * stations > MAX_PLATFORM_CELLS:
        raise InputError(
            tr(
                "{where}: {lines:,} lines at {stations:,} stations are too many; choose fewer "
                "lines",
                where=where,
                lines=lines,
                stations=stations,
            )
        )
