"""The .metrosync file: a zip of one JSON document, plain arrays and the source feed.
docs/formats.md describes it.
"""
