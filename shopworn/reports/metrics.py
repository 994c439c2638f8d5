"""What tables and charts call each metric. A summary of an earlier release lacks some."""

PARTS = {
    "tardiness_cost": "Lateness",
    "repair_cost": "Repairs",
    "pm_cost": "PMs",
    "changeover_cost": "Changeovers",
    "holding_cost": "Holding",
    "balance_cost": "Imbalance",
    "wear_cost": "Wear left",
    "downtime_cost": "Downtime",
    "inspection_cost": "Inspections",
    "spares_cost": "Spares",
    "quality_cost": "Flaws",
}
# What a saving can be in. The parts of one are traded against each other, so they count together.
SOURCES = {
    "lateness": ("tardiness_cost",),
    "repairs and PMs": ("repair_cost", "pm_cost", "inspection_cost", "spares_cost", "wear_cost"),
    "changeovers": ("changeover_cost",),
    "holding costs": ("holding_cost",),
    "the balance of workloads": ("balance_cost",),
    "downtime": ("downtime_cost",),
    "flawed parts": ("quality_cost",),
}
# These grow with the time that is measured, as costs do.
COUNTS = {
    "failures": "Failures",
    "pms": "PMs",
    "inspections": "Inspections",
    "flawed_jobs": "Flawed jobs",
    "replans": "Replans",
    "operations_moved": "Operations moved",
}
WAITS = {"crew_wait": "Wait for a crew", "spare_wait": "Wait for spares"}
# These are the length of something, in the scenario's time.
TIMES = {"makespan": "Last job ends", "flow_time": "Time in the shop", "start_deviation": "Starts moved by"}
SHARES = {
    "jobs_on_time": "Jobs on time",
    "on_time": "All on time",
    "availability": "Availability",
    "utilisation": "Utilisation",
}
TITLES = PARTS | COUNTS | WAITS | TIMES | SHARES
TITLES |= {
    "total_cost": "Total",
    "wear_left": "Wear left (lives)",
    "work_in_progress": "Jobs in the shop",
    "throughput": "Jobs done",
}
