"""Compiled inner loops of the delay simulation and the journey search."""
