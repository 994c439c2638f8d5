"""The command `tune`: the best value of one option of a policy. docs/compare.md is the guide."""
