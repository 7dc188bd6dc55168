"""This package holds the bundled examples, icons and words."""
