"""This reads an OpenDocument spreadsheet.

python-calamine gives its values, but neither their shown text nor what is hidden. The file itself
has both, in a few attributes of one XML document.
"""

import datetime as dt
import re
import zipfile
from xml.etree.ElementTree import Element, iterparse

from core.formats import limits
from core.formats.tables.cells.pages import Page, shown
from core.formats.tables.cells.values import UNCALCULATED
from core.progress import Progress

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def _count(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _date_text(date: str) -> str:
    value = dt.datetime.fromisoformat(date)
    number_format = "h" if "T" in date else ""
    if value.year <= 1900:  # it is a time, which counts from the spreadsheet's day zero
        return shown(value - dt.datetime(1899, 12, 30), number_format)
    return shown(value, number_format)


def _text(cell: Element) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = "\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
    kind = cell.get(f"{_OFFICE}value-type")
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return shown(dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds), text)
    if kind == "date":
        return _date_text(cell.get(f"{_OFFICE}date-value", ""))
    if kind == "float" and not text.startswith(("#", "Err:")):
        is_plain = re.fullmatch(r"\d+([.,:]\d\d?)?", text)
        number_format = re.sub(r"\d", "0", text.replace(",", ".")) if is_plain else ""
        return shown(float(cell.get(f"{_OFFICE}value", 0)), number_format)
    return text


def _add_rows(page: Page, row: Element, blank_rows: int, file: str) -> int:
    """Add a row, as often as it is repeated, and return the blank rows that are now pending.

    Those are not added yet, as a sheet ends with a million of them.
    """
    cells: list[str] = []
    top = len(page.rows) + blank_rows
    repeats = _count(row, "rows-repeated")
    column = 0
    for cell in row:
        height = _count(cell, "rows-spanned")
        width = _count(cell, "columns-spanned")
        if height * width > 1:
            page.merged.append((top, top + height, column, column + width))
        text = _text(cell) if cell.tag == f"{_TABLE}table-cell" else ""
        end = min(column + _count(cell, "columns-repeated"), limits.MAX_SHEET_COLUMNS)
        if text:  # blanks are filled in only where something follows them
            cells += [""] * (column - len(cells)) + [text] * (end - column)
        column = end
    if not any(cells):
        return blank_rows + repeats
    limits.check_rows(file, top + repeats, limits.MAX_SHEET_ROWS)
    page.rows += [[] for _ in range(blank_rows)]
    if _is_hidden(row):
        page.hidden_rows.update(range(top, top + repeats))
    for _ in range(repeats):
        page.add(list(cells), file)
    return 0


def _hides_its_table(style: Element) -> bool:
    return any(child.get(f"{_TABLE}display") == "false" for child in style)


def read_ods(archive: zipfile.ZipFile, file: str, progress: Progress) -> list[Page]:
    """Read an OpenDocument spreadsheet row by row, so that only the text is held."""
    pages: list[Page] = []
    hidden_styles = set()
    columns = 0
    blank_rows = 0
    size = archive.getinfo("content.xml").file_size
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if (event, element.tag) == ("start", f"{_TABLE}table"):
                is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                pages.append(Page(element.get(f"{_TABLE}name", ""), is_hidden))
                columns = 0
                blank_rows = 0
            elif event == "start":
                continue
            elif element.tag == f"{_STYLE}style" and _hides_its_table(element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table-column":
                end = min(limits.MAX_SHEET_COLUMNS, columns + _count(element, "columns-repeated"))
                if _is_hidden(element):
                    pages[-1].hidden_columns.update(range(columns, end))
                columns = end
            elif element.tag == f"{_TABLE}table-row":
                blank_rows = _add_rows(pages[-1], element, blank_rows, file)
                element.clear()
                progress(content.tell() / size)
    return pages
