"""What `compare`, `validate`, `stress`, `tune` and `run` share: from their options to a summary."""
