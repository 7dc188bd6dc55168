"""This package reads and writes GTFS Schedule feeds."""
