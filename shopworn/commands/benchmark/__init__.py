"""The command `benchmark`: planners and policies on the frozen suite. docs/researchers.md is the guide."""
