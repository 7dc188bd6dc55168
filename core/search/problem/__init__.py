"""This package lays out what is searched: the movable trains, their limits and the aim."""
