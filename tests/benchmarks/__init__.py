"""Speed, memory and solution quality.

Run them with `sh setup.sh benchmark`; docs/benchmarks.md has the results.
"""
