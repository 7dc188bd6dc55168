"""Moving a project to a newer timetable, with the work that was done on the old one."""
