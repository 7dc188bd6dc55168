"""This package builds the folder that runs with no Python. See docs/install.md."""
