"""The timetable as an .xlsx workbook, and that workbook read back."""
