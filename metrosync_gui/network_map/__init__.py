"""This package draws the network map."""
