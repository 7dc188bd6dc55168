"""This package moves a project to a newer timetable, with the work done on the old one."""
