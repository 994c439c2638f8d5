"""Measurements of speed, memory and statistical behaviour. docs/benchmarks.md has the results."""
