"""This package defines the figures that a timetable is judged by, each of them once."""
