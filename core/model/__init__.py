"""This package holds the network, the timetable, the settings and the edits as typed values."""
