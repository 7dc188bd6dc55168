"""This package is the Analysis tab."""
