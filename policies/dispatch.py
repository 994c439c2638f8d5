"""`dispatch`: no plan. Each operation is sent to a machine when it is ready, and each machine picks by a rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from optimizer.maintenance.intervals import baseline_intervals, on_timing_laws
from policies.options import ByMachine, for_machines, require_positive
from scenarios.errors import suggest
from scenarios.hours import TOLERANCE
from scenarios.shop import Scenario
from sim.arrays.layout import Layout
from sim.arrays.orders import open_share
from sim.arrays.shop import Array
from sim.engines.simpy.view import ShopView
from sim.protocol import dispatching as d
from sim.protocol.dispatching import Settings, first_least
from sim.protocol.policy import Waiting
from sim.wear.ageing import pace
from sim.wear.laws import law_of

# Where PMs are free, the optimal interval is 0. An idle machine would then have nothing but PMs.
SHORTEST_SHARE_OF_SCALE = 1e-3
# The options that only some PM rules have.
USED_BY = {"interval": ("age", "calendar"), "limit": ("hazard",)}
# Under these, the policy itself calls for no PM.
NO_RULE = "none", "programme"


@dataclass
class Dispatch:
    rule: str = "fifo"
    route: str = "earliest-end"
    pm: str = "none"
    interval: ByMachine | None = None  # by default, each machine's own optimum
    limit: ByMachine | None = None  # by default, the hazard that each machine accumulates in its optimal interval
    factor: ByMachine = 1.0  # multiplies the interval or limit
    share: float = 0.7
    force: float = 1.2
    lookahead: float = 2.0  # ATC's k1, in mean processing times
    setup_lookahead: float = 1.0  # its k2, in mean changeovers
    weight: float = 8.0  # of a changeover's time, in routing by family
    _known: tuple[Scenario, Settings] | None = field(default=None, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name, choices in (("rule", d.RULES), ("route", d.ROUTES), ("pm", d.PM_RULES)):
            if (value := getattr(self, name)) not in choices:
                raise ValueError(f"there is no {name} {value!r}. {suggest(str(value), choices)}")
        for name in ("interval", "limit", "factor", "share", "force", "lookahead", "setup_lookahead", "weight"):
            require_positive(name, getattr(self, name))
        for name, rules in USED_BY.items():
            if getattr(self, name) is not None and self.pm not in rules:
                raise ValueError(f"pm={self.pm} has no {name}, which goes with pm={' or pm='.join(rules)}")
        if self.share > self.force:
            raise ValueError(f"share is {self.share:g}, and must be at most force, which is {self.force:g}")

    @property
    def follows_programme(self) -> bool:
        return self.pm == "programme"

    def settings(self, scenario: Scenario) -> Settings:
        """They depend on no job and no demand, since a running policy is shown neither as the scenario has them."""
        limits, shifts = self._limits(scenario)
        limits[[not scenario.covered_by_pm(machine.id) for machine in scenario.machines]] = math.inf
        share, force = (self.share, self.force) if self.pm == "opportunistic" else (1.0, 1.0)
        codes = d.RULES.index(self.rule), d.ROUTES.index(self.route), d.PM_RULES.index(self.pm)
        numbers = float(share), float(force), float(self.lookahead), float(self.setup_lookahead), float(self.weight)
        return Settings(*codes, limits * for_machines(self.factor, scenario, 1.0, "dispatch"), shifts, *numbers)

    def _limits(self, scenario: Scenario) -> tuple[Array, Array]:
        """As `Settings` has them, before `factor`."""
        count = len(scenario.machines)
        shifts = np.zeros((count, 2 * d.LOG_STEPS + 1))
        if self.pm in NO_RULE:
            return np.full(count, math.inf), shifts
        if not np.isnan(given := for_machines(self.interval or self.limit, scenario, math.nan, "dispatch")).any():
            return given, shifts
        optima, shares = _optima(replace(scenario, jobs=(), demand=None, balance_cost=0.0))
        limits = optima[:, d.LOG_STEPS].copy()
        if self.pm == "calendar":
            limits /= shares
        elif self.pm == "hazard":
            limits[:] = [_hazard_by(scenario, id, age) for id, age in zip(scenario.machine_index, limits, strict=True)]
        elif self.pm != "age":
            useful = np.isfinite(optima).all(axis=1)
            shifts[useful] = np.log(optima[useful] / limits[useful, None])
        return np.where(np.isnan(given), limits, given), shifts

    def choose_operation(self, waiting: Sequence[Waiting], shop: ShopView) -> Waiting:
        if self.rule != "atc":
            name = {"fifo": "since", "spt": "time", "edd": "due"}[self.rule]
            return first_least(waiting, lambda each: getattr(each, name))
        # Vepsalainen and Morton (1987), with the changeover term of Lee, Bhaskaran and Pinedo (1997), in logarithms.
        hours, now = shop.hours(waiting[0].machine), shop.now
        time = self.lookahead * max(d.TIED_BY, sum(each.time for each in waiting) / len(waiting))
        setup = self.setup_lookahead * max(d.TIED_BY, sum(each.changeover for each in waiting) / len(waiting))

        def patience(each: Waiting) -> float:
            value = math.log(max(d.TIED_BY, each.time)) + each.changeover / setup
            if each.due == math.inf or not each.tardiness_cost:
                return value + d.UNHURRIED
            slack = hours.open_time(now, max(now, each.due)) - each.time - each.work_after
            return value - math.log(each.tardiness_cost) + max(0.0, slack) / time

        return first_least(waiting, patience)

    def choose_machine(self, options: Sequence[Waiting], shop: ShopView) -> Waiting:
        def work(option: Waiting) -> float:
            machine = shop.machine(option.machine)
            return shop.hours(option.machine).open_time(shop.now, machine.free_at) + machine.queued

        def hazard(option: Waiting) -> float:
            return shop.hazard_ahead(option.machine, option.time, option.multiplier)

        def weighted_end(option: Waiting) -> float:
            return option.end + ((0.0 if option.joins_family else self.weight) - 1) * option.changeover

        first = {"least-work": [work], "least-hazard": [hazard], "family": [weighted_end]}.get(self.route, [])
        return first_least(options, *first, lambda option: option.end)

    def choose_pm(self, machine: str, waiting: Sequence[Waiting], shop: ShopView) -> float | None:
        if self.pm in NO_RULE:
            return None
        (scenario, settings), now = self._shop(shop), shop.machine(machine)
        limit = float(settings.limits[k := scenario.machine_index[machine]])
        if limit == math.inf:
            return None
        if self.pm == "calendar":
            since = scenario.machines[k].ready if now.last_pm is None else now.last_pm
            return (math.floor((since + TOLERANCE) / limit) + 1) * limit
        if self.pm == "hazard":
            return shop.time_of_hazard(machine, limit)
        if self.pm != "age":
            place = math.log(now.conditions) / d.LOG_STEP + d.LOG_STEPS
            low = min(max(math.floor(place), 0), 2 * d.LOG_STEPS - 1)
            below, above = settings.shifts[k, low : low + 2].tolist()
            limit *= math.exp(below + (place - low) * (above - below)) * (settings.force if waiting else settings.share)
        return shop.time_of_age(machine, now.age_after_pm + limit)

    def _shop(self, shop: ShopView) -> tuple[Scenario, Settings]:
        self._known = self._known or (shop.scenario, self.settings(shop.scenario))
        return self._known


def _hazard_by(scenario: Scenario, machine: str, age: float) -> float:
    """What a machine accumulates from new to `age`, under no conditions."""
    if age == math.inf:
        return age
    return scenario.wear.alpha * sum(
        float(law_of(each).cumulative_hazard(age)) for each in scenario.components_of(machine)
    )


@lru_cache(maxsize=8)
def _optima(scenario: Scenario) -> tuple[Array, Array]:
    """By machine: the age of its optimal PM under each tabulated multiplier, and the share of time that it is open."""
    layout = Layout(scenario)
    shop, multipliers = layout.planning_arrays, np.exp(d.LOG_STEP * np.arange(-d.LOG_STEPS, d.LOG_STEPS + 1))
    ages = [baseline_intervals(shop, each) * pace(shop.rules, each)[0] for each in multipliers.tolist()]
    optima = np.maximum(
        np.column_stack(ages), SHORTEST_SHARE_OF_SCALE * on_timing_laws(shop.machines)["scale"][:, None]
    )
    return optima, np.array([open_share(hours) for hours in layout.work_hours])
