"""This package reads ridership between stations, as operators publish it.

docs/formats.md says what is accepted.
"""
