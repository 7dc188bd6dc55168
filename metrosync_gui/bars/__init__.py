"""These bars stand around the diagram: figures, notes, and the period, day, plan and line."""
