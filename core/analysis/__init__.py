"""This package compares the baseline with the plan in view, in tables and charts."""
