"""Studies of a scenario with `demand`. docs/statistics.md gives the methods."""
