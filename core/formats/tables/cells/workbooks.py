"""This reads .xlsx and .xls files, with their number formats, merged cells and hidden parts."""

import datetime as dt
import io
import re
import struct
import warnings
import zipfile
from functools import partial
from typing import Any

from core.errors import InputError
from core.formats import limits
from core.formats.tables.cells.ods import read_ods
from core.formats.tables.cells.pages import Page, shown
from core.formats.tables.cells.values import UNCALCULATED
from core.progress import Progress, nth_part
from core.text import tr

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    LookupError,
    ValueError,
    TypeError,
    SyntaxError,
    AttributeError,
    AssertionError,
    OverflowError,
    struct.error,
)

# openpyxl gives these only where it holds every cell as an object, which takes ten times the
# memory.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([^"]+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
# This finds a formula's cell, its attributes, and its saved value if it has one.
_FORMULA = re.compile(
    rb'<(?:\w+:)?c r="(\w+)"([^>]*)><(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)'
    rb"(<(?:\w+:)?v\b[^>]*>([^<]*))?"
)
# LibreOffice pads rows with them to the last column.
_BLANK_CELLS = re.compile(rb'(?:<c r="\w++"[^>/]*+/>)++')
_LINE_BREAK = re.compile("(?<!_x005F)_x000[9AD]_")  # as Excel writes these characters in a cell
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_XLS_FORMULA = 0x0006
_XLS_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"
_XLS_EMPTY_TEXT = b"\x17\0"


def is_workbook(data: bytes) -> bool:
    """Tell from its first bytes whether a file is a workbook."""
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, file: str, progress: Progress) -> list[Page]:
    """Read a workbook of any kind, whatever its name says it is."""
    try:
        if data.startswith(_OLE):
            return _read_xls(data, file, progress)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_size(file, sum(entry.file_size for entry in archive.infolist()))
            if "content.xml" in archive.namelist():
                return read_ods(archive, file, progress)
            return _read_xlsx(_transitional(archive) or data, file, progress)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            tr("{file} is not a readable workbook: {cause}", file=file, cause=error)
        ) from error


def _transitional(archive: zipfile.ZipFile) -> bytes | None:
    """Return a Strict OOXML workbook in the usual namespaces, or None for any other.

    Those are all that openpyxl knows.
    """
    if "xl/workbook.xml" not in archive.namelist():
        return None
    strict_namespace = next(iter(_STRICT_NAMES))
    if strict_namespace not in archive.read("xl/workbook.xml"):
        return None
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as usual:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, transitional in _STRICT_NAMES.items():
                part = part.replace(strict, transitional)
            usual.writestr(name, part)
    return content.getvalue()


def _xlsx_text(cell: Any) -> str:
    if isinstance(cell.value, str):
        # The Base64 of an exported workbook starts with a tilde, and may hold such letters by
        # chance.
        if cell.value.startswith("~"):
            return cell.value
        return _LINE_BREAK.sub(" ", cell.value).replace("_x005F_", "_")
    return "" if cell.value is None else shown(cell.value, cell.number_format)


def _read_xlsx(data: bytes, file: str, progress: Progress) -> list[Page]:
    import openpyxl  # slow to import, and seldom needed

    pages = []
    # The warnings are about styles and extensions, which are not read.
    with warnings.catch_warnings(action="ignore"):
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        for number, sheet in enumerate(sheets):
            page = Page(sheet.title, sheet.sheet_state != "visible")
            total = sheet.max_row or 1
            report = nth_part(progress, number, len(sheets))
            sheet.reset_dimensions()  # many writers state them wrongly
            with sheet._get_source() as source:
                xml = _BLANK_CELLS.sub(b"", source.read())
            sheet._get_source = partial(io.BytesIO, xml)
            for row in sheet.iter_rows():
                page.add([_xlsx_text(cell) for cell in row], file)
                report(min(1, len(page.rows) / total))
            _read_layout(xml, page)
            pages.append(page)
    return pages


def _read_layout(xml: bytes, page: Page) -> None:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    for cells in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(cells.decode())
        page.merged.append((top - 1, bottom, left - 1, right))
    for kind, attributes in _HIDDEN.findall(xml):
        values = {
            name: int(value) for name, value in re.findall(rb'\b(r|min|max)="(\d+)"', attributes)
        }
        if kind == b"col":
            end = min(values[b"max"], limits.MAX_SHEET_COLUMNS)
            page.hidden_columns.update(range(values[b"min"] - 1, end))
        elif b"r" in values:
            page.hidden_rows.add(values[b"r"] - 1)
    formulas = _FORMULA.findall(xml)
    # Libraries that do not calculate write a 0 for every formula.
    only_zeros = all(value == b"0" for *_, value in formulas)
    for cell, attributes, saved, value in formulas:
        row, column = coordinate_to_tuple(cell.decode())
        empty_text = saved and b't="str"' in attributes  # which a formula may well give
        if (only_zeros or not (value or empty_text)) and row <= len(page.rows):
            cells = page.rows[row - 1]
            cells += [""] * (column - len(cells))
            cells[column - 1] = UNCALCULATED


def _never_calculated(data: bytes) -> bool:
    """Tell whether every formula of an .xls file has an empty result, though none is just ""."""
    from xlrd.compdoc import CompDoc

    stream = CompDoc(data, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    position = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        record = stream[position + 4 : position + 4 + size]
        position += 4 + size
        has_result = record[6:14] != _XLS_EMPTY_RESULT or _XLS_EMPTY_TEXT in record[22:]
        if kind == _XLS_FORMULA and has_result:
            return False
    return True


def _read_xls(data: bytes, file: str, progress: Progress) -> list[Page]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and uncalculated:
            return UNCALCULATED
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return shown(cell.value)
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return shown(cell.value, number_format)
        a_time = cell.value < 5  # the longest service day ends at 99:59
        if a_time:
            return shown(dt.timedelta(days=cell.value), number_format)
        return shown(xlrd.xldate_as_datetime(cell.value, book.datemode), number_format)

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        raise InputError(
            tr("{file} is damaged or has a password: {cause}", file=file, cause=error)
        ) from error
    pages = []
    uncalculated = _never_calculated(data)
    for sheet in book.sheets():
        page = Page(sheet.name, bool(sheet.visibility), merged=list(sheet.merged_cells))
        page.hidden_rows = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
        page.hidden_columns = {
            column for column, about in sheet.colinfo_map.items() if about.hidden
        }
        for row in range(sheet.nrows):
            page.add([text(cell) for cell in sheet.row(row)], file)
        pages.append(page)
        progress(len(pages) / book.nsheets)
    return pages
