"""This package changes what service runs, and clears the conflicts that follow."""
