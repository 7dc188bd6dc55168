"""The compiled assignment."""
