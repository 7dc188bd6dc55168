"""This package derives what is needed to find things in a project. It changes no train."""
