"""The command `compare`: policies ranked on common random numbers. docs/compare.md is the guide."""
