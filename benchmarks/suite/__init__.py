"""Keeps the frozen suite of `shopworn benchmark`: `python -m benchmarks.suite --help`."""
