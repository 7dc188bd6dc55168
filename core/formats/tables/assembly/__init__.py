"""This is the third job: trains get their stations, lines and days, and become a project."""
