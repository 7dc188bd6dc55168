"""What stands around the diagram: the figures, the notes, and the choice of period, day, plan and
line.
"""
