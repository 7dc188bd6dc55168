"""This package is the Optimiser tab."""
