"""This package finds which vehicle runs which trains, and how many vehicles that takes."""
