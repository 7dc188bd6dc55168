"""This package holds the compiled loops of the delay simulation and the journey search."""
