"""The command `plan`. docs/planners.md is the guide."""
