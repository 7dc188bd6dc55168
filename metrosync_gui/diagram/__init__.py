"""The time-distance diagram."""
