"""The steps that `programme` and `whatif` share: one way of scheduling, a steady window, the search, and fresh runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from optimizer.programme.prices import Price, prices_of
from optimizer.programme.rows import Choice, locked_rows, never_settles, open_rows
from optimizer.programme.search import ShopSearch
from optimizer.programme.textbook import one_by_one
from optimizer.programme.usage import Usage, usage_of
from optimizer.programme.window import holding, longest_cycle
from policies.dispatch import Dispatch
from policies.lookup import Named, resolve
from scenarios.equipment import Programme
from scenarios.errors import InputError
from scenarios.shop import Demand, Scenario
from shopworn import text
from shopworn.answers.wording import Wording
from shopworn.commands.programme.asked import Asked
from shopworn.commands.programme.workers import RunnerWorkers
from shopworn.stats import paired
from shopworn.stats.estimates import Estimate, may_be_nothing
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import KEPT, Experiment, Sample, evaluation_key
from shopworn.studies.long_run.course import demand_of, lengthened, span_of
from shopworn.studies.long_run.load import least_load
from shopworn.studies.long_run.steady_state import SteadyState
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.outcome import outcome_of
from shopworn.studies.regime import Regime
from shopworn.studies.regimes import sample_of, settled_regime
from shopworn.studies.rivals import TODAY
from shopworn.studies.rules import RuleSearch, rule_named
from shopworn.studies.run_times import replications_within, run_seconds
from shopworn.summaries.outcome import Outcome
from shopworn.summaries.summary import Summary
from sim.accounting.metrics import COST_PARTS, METRICS, TOTAL_COST
from sim.engines.events.engine import CompiledDispatch
from sim.random.streams import stream

# A run measures so many of the longest cycle.
SPAN_CYCLES = 4
# Guessed seconds for a shop of up to ten machines. A larger one gets more in proportion.
USUAL_MACHINES = 10
RULE_SECONDS, PRICE_SECONDS, SEARCH_SECONDS, LONGEST_RUN = 0.03, 2.0, 8.0, 0.5
FEWEST_RUNS, MOST_RUNS = 40, 400
# What stands for a run's fixed costs, which its operations and stops do not tell.
SHORTEST_RUN = 2e-4
MAINTENANCE_COSTS = "repair_cost", "pm_cost", "inspection_cost", "downtime_cost", "quality_cost"
LEAST_MAINTENANCE_SHARE = 0.1


class Searching:
    """`shop` has a demand, and today's programme."""

    def __init__(self, study: Execution[Any], asked: Asked) -> None:
        self.study, self.asked, self.options = study, asked, asked.options
        self.shop, self.workers = asked.long_run(asked.given), RunnerWorkers(study.runner)
        self._size = self.options.effort * max(1.0, len(self.shop.machines) / USUAL_MACHINES)

    def check_load(self) -> None:
        if (load := least_load(self.shop)).too_high:
            cause = f"the orders need {text.percent(load.load)} of the time of {text.some(load.machines)}"
            mend = "Give a longer --repeat" if self.asked.repeat else "Lower the demand, or add hours or machines"
            raise InputError.one(self.shop.name, f"{cause}, so no programme can keep up", mend)

    @cached_property
    def one_by_one(self) -> Programme:
        return one_by_one(self.shop)

    @cached_property
    def _piloted(self) -> Scenario:
        return replace(self.shop, programme=self.one_by_one)

    @cached_property
    def rule(self) -> Named:
        """The user's, or else the best for today's programme, so that no saving comes from a better fit."""
        if self.asked.policy or not self.shop.jobs:
            return self.asked.policy or resolve(TODAY)
        self.study.progress.stage("Tuning the dispatching rule")
        shop = self.shop if self.shop.programme else self._piloted
        search = RuleSearch(self.study.runner, shop, self.options, self.runs_within(RULE_SECONDS, shop, 4, 40))
        return rule_named(search.sequenced(search.first("programme")))

    @cached_property
    def settings(self) -> Any:
        return self.rule.fitted_to(self.shop).policy.settings(self.shop)

    @cached_property
    def usages(self) -> list[Usage]:
        return self.usages_of(self._piloted)

    def usages_of(self, shop: Scenario) -> list[Usage]:
        return usage_of(shop, self.settings, stream(self.options.seed, "programme", "usage"))

    def prices_of(self, shop: Scenario) -> list[Price]:
        """`shop` is as it was given. What downtime does to queues shows in runs of their own length."""
        queues = self._queues
        shop = replace(shop, programme=one_by_one(shop), demand=_with_window(demand_of(shop), queues))
        runs = self.runs_within(PRICE_SECONDS, shop, 1, 20_000)
        return prices_of(shop, self.settings, stream(self.options.seed, "programme", "prices"), runs, self.workers)

    @cached_property
    def _queues(self) -> Demand:
        """The window in which the queues are steady, whatever the machines' cycles need."""
        if not self.shop.jobs:
            return demand_of(self.shop)
        sound = replace(self.shop, programme=(), wear=replace(self.shop.wear, alpha=0.0))
        few = replace(self.options, replications=FEWEST_RUNS, engine="auto")
        return demand_of(settled_regime(self.study.runner, sound, [self.rule], few).scenario)

    def regime(self, programmes: Sequence[Programme], others: Sequence[Scenario] = ()) -> SteadyState:
        """Steady for the shop under today's programme, the textbook's and these; and for `others` under their own."""
        shop, words = self.shop, Wording.of(self.shop)
        cycles = [longest_cycle(shop, self.usages, [shop.programme, self.one_by_one, *programmes])]
        for other in others:
            usages = dict(zip(shop.machine_index, self.usages, strict=True))
            like = [usages.get(id, max(self.usages)) for id in other.machine_index]
            cycles.append(longest_cycle(other, like, [other.programme]))
        cycle, queues = max(cycles), self._queues
        if any(never_settles(shop, each) for id in shop.machine_index for each in shop.components_of(id)):
            return SteadyState(replace(shop, demand=holding(queues, min(cycle, span_of(queues)), 1)))
        seconds = self.seconds(replace(shop, demand=holding(queues, cycle, SPAN_CYCLES)))
        held = cycle * min(1.0, LONGEST_RUN * self._size / min(1.0, self.options.effort) / seconds)
        steady = holding(queues, held, SPAN_CYCLES)
        said = (
            f"Each run measures {words.duration(span_of(steady))}, from a start of its own, so that no programme gains "
            "by where the horizon falls in its cycles."
        )
        too_short = (
            f"The longest maintenance cycle, {words.duration(cycle)}, is too long to settle in the runs that could be "
            "afforded, so the costs still depend a little on today's ages. Raise --effort."
        )
        warnings = (too_short,) * (held < cycle / 2)
        return SteadyState(replace(shop, demand=_with_window(demand_of(shop), steady)), None, warnings, (said,))

    def search(
        self, shop: Scenario, usages: Sequence[Usage], prices: Sequence[Price], share: float = 1.0
    ) -> ShopSearch:
        """`shop` has its steady window. The runs of the whole shop get that `share` of their usual time."""
        runs = self.runs_within(share * SEARCH_SECONDS, replace(shop, programme=shop.programme or self.one_by_one), 0)
        key, wishes = stream(self.options.seed, "programme"), self.asked.wishes
        return ShopSearch(shop, self.settings, usages, prices, wishes, key, runs, self.workers, self._maintenance_share)

    def best(self, search: ShopSearch) -> Choice:
        today = Choice.of(self.shop)
        return as_written(self.shop, search.best(today, [today._replace(programme=self.one_by_one)]))

    @cached_property
    def _maintenance_share(self) -> float:
        key = stream(self.options.seed, "programme", "usage")
        costs = CompiledDispatch(self._piloted, self.settings).run(key, 0, 4).metrics.sum(axis=1)
        own, whole = (sum(costs[METRICS.index(part)] for part in parts) for parts in (MAINTENANCE_COSTS, COST_PARTS))
        return max(LEAST_MAINTENANCE_SHARE, float(own / whole)) if own else 1.0

    def seconds(self, shop: Scenario) -> float:
        return SHORTEST_RUN + run_seconds(shop, Dispatch(), "compiled")

    def runs_within(self, seconds: float, shop: Scenario, least: int, most: int = 10**6) -> int:
        return replications_within(seconds * self._size, self.seconds(shop), least, most)

    def replications(self, seconds: float, shops: Mapping[str, Scenario]) -> int:
        if self.asked.has_replications:
            return self.options.replications
        return self.runs_within(seconds / len(shops), next(iter(shops.values())), FEWEST_RUNS, MOST_RUNS)

    def fresh_runs(self, shops: Mapping[str, Scenario], count: int, stage: str) -> Sample:
        """Each shop under its own programme, on the draws that no search has seen."""
        self.study.progress.stage(stage, count)
        systems = (replace(OpenSystem.named(self.rule, own, self.options), name=name) for name, own in shops.items())
        experiment = Experiment(stage, tuple(systems), evaluation_key(self.options.seed), KEPT)
        return sample_of(self.study.runner, experiment, count)


def _with_window(demand: Demand, window: Demand) -> Demand:
    return replace(lengthened(demand, window.horizon), warm_up=window.warm_up, stagger=window.stagger)


def as_written(shop: Scenario, choice: Choice) -> Choice:
    """Machine by machine, and with today's very rows where nothing changes."""
    rows, same = [], []
    for id in shop.machine_index:
        chosen = open_rows(shop, choice.programme, id)
        same.append(chosen == open_rows(shop, shop.programme, id))
        today = [row for row in shop.programme if row.machine == id]
        rows += today if same[-1] else [*locked_rows(tuple(today)), *chosen]
    return choice._replace(programme=shop.programme if all(same) else tuple(rows))


def saving_of(sample: Sample, ours: str, theirs: str, family: int = 1) -> Estimate | None:
    """As a cost rate. None unless both keep up."""
    a, b = sample.names.index(theirs), sample.names.index(ours)
    if a in sample.overloads or b in sample.overloads:
        return None
    span = span_of(demand_of(sample.experiment.systems[b].truth))
    return paired.difference(sample.tally, TOTAL_COST, a, b, family).scaled(1 / span)


def outcome_among_programmes(regime: Regime, sample: Sample) -> Outcome | None:
    """All follow a programme, so a study would take the cheapest for today's."""
    outcome = outcome_of(regime, [sample])
    return outcome and replace(outcome, baseline=None, over_baseline=None)


def doubts_of(record: Summary, savings: Iterable[Estimate | None]) -> dict[str, list[str]]:
    """Its warnings and caveats. A cost's skew is a warning only if a claimed saving hangs on it."""
    claimed = [saving for saving in savings if saving and (saving.low or 0.0) > 0]
    is_firm = not any(map(may_be_nothing, claimed))
    harmless = [warning for warning in record.warnings if is_firm and "hangs on rare events" in warning]
    warnings = [warning for warning in record.warnings if warning not in harmless]
    return {"warnings": warnings, "caveats": [*harmless, *record.caveats]}
