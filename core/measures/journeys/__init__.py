"""The timetable as one rider sees it."""
