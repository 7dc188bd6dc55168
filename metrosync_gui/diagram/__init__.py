"""This package draws and edits the time-distance diagram."""
