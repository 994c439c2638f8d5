"""Shops and plans. They need no simulator, so they load apart from the names for policies."""

from scenarios.equipment import Component, ComponentState, Spare, Task
from scenarios.errors import InputError
from scenarios.formats.builder import ShopBuilder
from scenarios.formats.read import read_plan, read_scenario, scenario_from_tables
from scenarios.formats.write import write_plan, write_scenario
from scenarios.generate import generate
from scenarios.generate_plant import generate_plant
from scenarios.plan import Activity, Plan
from scenarios.shop import (
    Calendar,
    Changeover,
    Demand,
    Durations,
    Frailty,
    Job,
    Machine,
    MachineState,
    Operation,
    Order,
    Scenario,
    Shift,
    Spread,
    Uncertainty,
    Wear,
)
