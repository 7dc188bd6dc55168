"""Bundled examples and icons."""
