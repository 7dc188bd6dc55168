"""Which vehicle runs which trains, and how many vehicles that takes."""
