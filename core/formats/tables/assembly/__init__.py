"""The third job: the drafts' trains get their stations, lines and days, and become a project."""
