"""The immutable values that a project is made of, and views of its days and plans."""
