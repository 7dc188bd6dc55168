"""Changing what service runs, and clearing the conflicts that follow."""
