"""The command `compare`. docs/compare.md is the guide."""
