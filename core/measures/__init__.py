"""The figures and the rules, each defined once."""
