"""What every study shares, and the commands `compare`, `tune`, `plan` and `intervals`."""
