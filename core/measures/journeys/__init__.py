"""This package shows the timetable as one rider sees it."""
