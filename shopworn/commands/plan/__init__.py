"""The command `plan`. docs/plan.md is the guide."""
