"""Statistics. docs/statistics.md gives the methods and their guarantees."""
