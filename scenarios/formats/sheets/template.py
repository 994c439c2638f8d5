"""A small shop and a plan for it, as tables to fill in, with a page of help."""

from typing import Any

_MAINTENANCE = ["shape", "scale", "pm_time", "pm_cost", "repair_time", "repair_cost", "age"]

TABLES: dict[str, list[list[Any]]] = {
    "machines": [
        ["machine", *_MAINTENANCE],
        ["Saw", 2.2, 420, 10, 150, 35, 700, 120],
        ["Mill A", 2.8, 300, 15, 260, 50, 1200, 110],
        ["Mill B", 2.5, 340, 15, 240, 45, 1100, 0],
        ["Grinder", 3, 260, 12, 200, 40, 900, 60],
    ],
    "jobs": [
        ["job", "due", "tardiness_cost", "release", "beta_1", "condition_1"],
        ["Shaft", 150, 20, 0, 0.8, 0.5],
        ["Housing", 200, 30, 0, 0.8, 1],
        ["Flange", 220, 15, 30, 0.8, 0],
    ],
    "operations": [
        ["job", "operation", "machine", "time"],
        ["Shaft", 1, "Saw", 20],
        ["Shaft", 2, "Mill A", 45],
        ["Shaft", 2, "Mill B", 55],
        ["Shaft", 3, "Grinder", 40],
        ["Housing", 1, "Saw", 25],
        ["Housing", 2, "Mill A", 70],
        ["Housing", 2, "Mill B", 80],
        ["Housing", 3, "Grinder", 35],
        ["Flange", 1, "Saw", 15],
        ["Flange", 2, "Mill A", 50],
        ["Flange", 2, "Mill B", 60],
        ["Flange", 3, "Grinder", 30],
    ],
    "settings": [
        ["setting", "value"],
        ["name", "Example shop"],
        ["time_unit", "min"],
        ["balance_cost", 2],
        ["wear.idle", "held"],
    ],
    "plan": [
        ["machine", "job", "operation", "start"],
        ["Saw", "Shaft", 1, 0],
        ["Saw", "Housing", 1, 20],
        ["Saw", "Flange", 1, 45],
        ["Mill A", "Shaft", 2, 20],
        ["Mill A", "PM", None, 65],
        ["Mill A", "Flange", 2, 80],
        ["Mill B", "Housing", 2, 45],
        ["Grinder", "Shaft", 3, 65],
        ["Grinder", "Housing", 3, 125],
        ["Grinder", "Flange", 3, 160],
    ],
}

HELP: list[list[Any]] = [
    ["table", "column", "meaning"],
    ["all", "", "The values are an example: replace them. Use one unit for all times, and one currency."],
    ["machines", "machine", "A name of your choice. One row for each machine."],
    ["machines", "shape", "Weibull shape. Above 1 the machine wears out; 2 to 3 is usual."],
    ["machines", "scale", "Weibull scale: the age by which one failure is expected. `shopworn fit` estimates both."],
    [
        "machines",
        "pm_time, pm_cost",
        "How long a preventive maintenance (PM) takes, and its cost. It makes the machine new.",
    ],
    ["machines", "repair_time, repair_cost", "How long a repair takes, and its cost. It leaves the age as it was."],
    ["machines", "age", "Optional. The time that the machine has run since its last PM."],
    ["jobs", "due, tardiness_cost", "When the job is due, and the cost of each unit of time past that."],
    ["jobs", "release", "Optional. The job cannot start before this time."],
    [
        "jobs",
        "beta_1, condition_1",
        "Optional. The job multiplies the failure rate by exp(beta_1 * condition_1 + beta_2 * ...).",
    ],
    ["operations", "job, operation", "A job's operations count from 1, and are done in that order."],
    ["operations", "machine, time", "One row for each machine that can do the operation, with its time there."],
    ["settings", "time_unit", "min, h, d or any other. Add a setting `start` (2027-01-04 06:00) to use dates."],
    ["settings", "balance_cost", "The cost of each unit of standard deviation among the machines' workloads."],
    [
        "settings",
        "wear.idle",
        "An idle machine ages as under its last job (held), as under none (baseline), or not (paused).",
    ],
    ["plan", "machine, job, operation", "Needed only to validate a plan. Write PM as the job of a PM."],
    ["plan", "start", "A number, or a date and time. Leave all starts out to give only each machine's order."],
]
