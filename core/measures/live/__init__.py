"""A plan's figures and conflicts as they are kept current through edits, and what is read from
them.
"""
