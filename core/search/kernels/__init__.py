"""This package is compiled code. Nothing in it allocates, raises or holds the GIL."""
