"""This package holds the compiled assignment."""
