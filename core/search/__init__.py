"""The optimiser: PSO-SA and the methods it is compared with."""
