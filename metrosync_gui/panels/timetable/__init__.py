"""The Timetable tab."""
