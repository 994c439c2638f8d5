"""The command `validate`: where a plan is at risk, and what to change. docs/validate.md is the guide."""
