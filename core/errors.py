"""These are the failures that are the input's fault, and not the program's."""

from core.text import tr


class InputError(ValueError):
    """This refuses a file, setting or edit. The message is fit to show to the user."""


class Question(InputError):
    """This refuses a file that can be read in more than one way.

    The message says which choice would settle it.
    """


class EncodingError(Question):
    """This refuses a text file until the user names its encoding."""

    def __init__(self, message: str, readings: dict[str, str]) -> None:
        super().__init__(message)
        self.readings = readings  # encoding -> a sample of the text as that encoding reads it


def column_letters(column: int) -> str:
    """Return a column's letters as a spreadsheet has them: 0 is A, and 26 is AA."""
    rounds, letter = divmod(column, 26)
    before = column_letters(rounds - 1) if rounds else ""
    return before + chr(ord("A") + letter)


def column_number(letters: str) -> int:
    """Return the number, from 0, of the column with these letters."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def cell_name(row: int, column: int) -> str:
    """Return a cell's name, such as C3. Rows count from 1, and columns from 0."""
    return f"{column_letters(column)}{row}"


def located(file: str, row: int, cause: str, column: int | None = None) -> str:
    """Return a cause together with the file and row where it lies.

    Rows count from 1, and columns from 0.
    """
    if column is None:
        return tr("{file}, row {row}: {cause}", file=file, row=row, cause=cause)
    cell = cell_name(row, column)
    return tr(
        "{file}, row {row}: {cause} (cell {cell})", file=file, row=row, cause=cause, cell=cell
    )


def row_error(file: str, row: int, cause: str, column: int | None = None) -> InputError:
    """Return the error for a fault in a row, or in one of its cells."""
    return InputError(located(file, row, cause, column))
