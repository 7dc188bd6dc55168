"""This package reads spreadsheets and CSV files: their cells, and the timetables in them.

docs/formats.md says what is accepted.
"""
