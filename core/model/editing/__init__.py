"""The changes that can be made to a project. Each returns an edit or a new project."""
