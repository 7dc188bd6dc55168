"""This is the lower panel, with a package or a module for each tab."""
