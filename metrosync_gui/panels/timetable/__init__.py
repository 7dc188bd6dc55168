"""This package is the Timetable tab."""
