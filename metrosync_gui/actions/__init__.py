"""This package carries out what the menus offer."""
