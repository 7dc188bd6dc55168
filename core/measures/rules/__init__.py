"""This package holds the operating rules.

Each file turns one rule into rows, and `constraints` gathers them into one value.
"""
