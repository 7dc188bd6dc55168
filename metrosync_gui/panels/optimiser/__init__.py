"""The Optimiser tab."""
