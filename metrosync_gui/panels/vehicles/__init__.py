"""This package is the Vehicles tab."""
