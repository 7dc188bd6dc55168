"""Compiled code. Nothing here allocates, raises or holds the GIL."""
