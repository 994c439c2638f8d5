"""The command `advance`. docs/every-morning.md is the guide."""
