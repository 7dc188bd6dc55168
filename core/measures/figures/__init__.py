"""The figures that a timetable is judged by, each defined once."""
