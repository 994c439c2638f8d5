"""What a run is measured by: its metrics, its costs, and the planned figures of a plan."""
