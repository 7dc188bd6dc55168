"""This package reads and writes the .metrosync file.

That is a zip of one JSON document, plain arrays and the source feed. docs/formats.md describes it.
"""
