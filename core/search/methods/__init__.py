"""This package holds PSO-SA, the methods that it is compared with, and what they share."""
