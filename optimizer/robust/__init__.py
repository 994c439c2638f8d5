"""Plans that are cheap when machines fail: annealing against the compiled replay."""
