"""A testbed for flexible job shops whose machines wear out. Only what this module exports is public."""

import importlib
from typing import Any

from shopworn.shadowing import import_our_packages
from shopworn.version import __version__

import_our_packages()

# Each name is imported at its first use, so that `shopworn --help` loads no NumPy.
_HOMES = {
    "scenarios.builder": "ShopBuilder",
    "scenarios.errors": "InputError",
    "scenarios.files": "write_plan write_scenario",
    "scenarios.generate": "generate",
    "scenarios.inputs": "read_plan read_scenario scenario_from_tables",
    "scenarios.plan": "Activity Plan",
    "scenarios.shop": "Durations Frailty Job Machine Operation Scenario Spread Uncertainty Wear",
    "sim.policy": "AddPM Context DropPM Event Policy PolicyError Replan",
    "sim.view": "MachineView ShopView",
    "shopworn.campaigns.api": "run",
    "shopworn.campaigns.result": "Study",
    "shopworn.files": "Written convert init",
    "shopworn.fitting.api": "fit",
    "shopworn.fitting.result": "Fit",
    "shopworn.risk.api": "validate",
    "shopworn.risk.result": "Validation",
    "shopworn.stats.estimates": "Estimate",
    "shopworn.stressing.api": "stress",
    "shopworn.stressing.result": "Stress",
    "shopworn.studies.comparing": "compare",
    "shopworn.studies.loading": "load report",
    "shopworn.studies.planning": "Planned plan",
    "shopworn.studies.pm_intervals": "Intervals intervals",
    "shopworn.studies.result": "Comparison",
    "shopworn.studies.runs": "Run simulate",
    "shopworn.studies.tuning": "Tuning tune",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}

__all__ = ["__version__", *sorted(_HOME_OF)]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'shopworn' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOME_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
