"""What a timetable does for passengers: tables that compare the baseline with the current times."""
