"""The Vehicles tab."""
