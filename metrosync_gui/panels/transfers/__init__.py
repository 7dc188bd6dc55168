"""This package is the Transfers tab."""
