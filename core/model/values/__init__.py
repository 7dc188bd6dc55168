"""This package holds the immutable values of a project, and views of its days and plans."""
