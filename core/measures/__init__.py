"""This package defines the figures and the rules, each of them once."""
