"""This puts the cells of times into a workbook that openpyxl has written without them.

A city has some 700,000 of them. openpyxl takes 20 µs for a cell, and writing its XML directly takes
one.
"""

import io
import zipfile
from collections.abc import Iterable, Mapping

from core.model.values.clock import DAY

_ROW_END = "</row>"
_QUICK_COMPRESSION = 3  # of 9; the usual level takes twice as long for a tenth less


def time_cells(row: int, cells: Iterable[tuple[int, int, int]], letters: list[str]) -> str:
    """Return the XML for a `row`, which is counted from 1.

    Each cell is a column's number, a time in seconds and a style.
    """
    return "".join(
        f'<c r="{letters[column]}{row}" s="{style}"><v>{seconds / DAY:.16g}</v></c>'
        for column, seconds, style in cells
    )


def with_time_cells(workbook: bytes, cells: Mapping[str, list[str]]) -> bytes:
    """Return the workbook with more cells at the ends of its rows.

    They are given per sheet's path, for every row.
    """
    whole = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(
            whole, "w", zipfile.ZIP_DEFLATED, compresslevel=_QUICK_COMPRESSION
        ) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if name in cells:
                *rows, rest = content.decode().split(_ROW_END)
                filled = (
                    row + more + _ROW_END for row, more in zip(rows, cells[name], strict=True)
                )
                content = ("".join(filled) + rest).encode()
            target.writestr(name, content)
    return whole.getvalue()
