"""This package holds the changes that can be made to a project, as edits or new projects."""
