"""This package is the optimiser: PSO-SA, and the methods that it is compared with."""
