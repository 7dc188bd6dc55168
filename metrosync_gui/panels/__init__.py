"""The lower panel: a package or a module for each tab."""
