"""This package keeps a plan's figures and conflicts current through edits."""
