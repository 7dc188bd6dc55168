"""This is the first job: a file becomes sheets of cells, and a cell a time or a number."""
