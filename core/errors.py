"""The failures that are the input's fault, not the program's."""

from core.text import tr


class InputError(ValueError):
    """A file, setting or edit that cannot be used. The message is fit to show to the user."""


class EncodingError(InputError):
    """A text file whose encoding has to be named by the user."""

    def __init__(self, message: str, readings: dict[str, str]) -> None:
        super().__init__(message)
        self.readings = readings  # encoding -> a sample of the text as that encoding reads it


def row_error(file: str, row: int, cause: str) -> InputError:
    return InputError(tr("{file}, row {row}: {cause}", file=file, row=row, cause=cause))
