"""Plain typed values: the network, the timetable, the settings and the edits."""
