"""The command `stress`: plans made under one belief, run under other truths. docs/stress.md is the guide."""
