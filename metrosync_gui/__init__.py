"""This package is the window. Nothing in it is public API."""
