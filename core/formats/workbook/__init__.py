"""This package writes the timetable as an .xlsx workbook, and reads that workbook back."""
