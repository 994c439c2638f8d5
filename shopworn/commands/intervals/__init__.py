"""The command `intervals`. docs/intervals.md is the guide."""
