"""This package is MetroSync without its window. The public API is `core.api`."""
