"""The best that a plant would do in one batch without a plan: a dispatching rule, tuned."""

from typing import NamedTuple

from policies.dispatch import Dispatch
from policies.lookup import AS_GIVEN, Named
from policies.preparing import Prepared
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.running.runner import Runner
from shopworn.stats import paired
from shopworn.stats.estimates import Estimate
from shopworn.studies.experiment import Experiment, Sample, System, affordable, evaluation_key
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options
from shopworn.studies.rules import RuleSearch, default_range, rule_named, sequencing_of
from shopworn.studies.run_times import replications_within, run_seconds
from shopworn.studies.tuning import Setting
from sim.accounting.metrics import TOTAL_COST

# A batch has few PMs, so their timing is tried at just these multiples of each machine's optimum.
PM_RULES, FACTORS = ("optimal", "opportunistic", "age"), (0.25, 0.5, 0.7, 1.4, 2)
# The seconds for the runs of about so many trials, at a guess, and the runs of one.
SECONDS, TRIALS, FEWEST_RUNS, MOST_RUNS = 1.0, 80, 10, 300
# In a batch of more operations, setting a trial up takes long, and only the rule, the route and PM or none are chosen.
LARGE_BATCH = 2_000
CHECK_SECONDS, MOST_CHECKS = 0.5, 2_000


class RuleCheck(NamedTuple):
    """A plan beside a rule, on the same luck. `excess` is what the plan costs more, and `loses` that this is sure."""

    rule: str  # as --policies takes it
    plan_cost: Estimate
    rule_cost: Estimate
    excess: Estimate
    loses: bool


def batch_search(runner: Runner, scenario: Scenario, options: Options) -> RuleSearch:
    each = TRIALS * run_seconds(scenario, Dispatch(), "compiled")
    return RuleSearch(runner, scenario, options, replications_within(SECONDS, each, FEWEST_RUNS, MOST_RUNS))


def tuning_seconds(scenario: Scenario) -> float:
    """A guess at the time that `best_rule` takes."""
    return max(SECONDS, TRIALS * FEWEST_RUNS * run_seconds(scenario, Dispatch(), "compiled"))


def best_setting(search: RuleSearch) -> Setting:
    """The sequencing without PMs, then the PMs, then the sequencing again."""
    has_pms = default_range(search.scenario, Dispatch(pm=PM_RULES[0])) is not None
    if search.scenario.operation_count > LARGE_BATCH:
        bare = search.resequenced(search.first("none"))
        return search.varied(bare, "pm", PM_RULES[:1] if has_pms else ())
    bare = search.sequenced(search.first("none"))
    if not has_pms:
        return bare
    timed = [search.varied({**sequencing_of(bare), "pm": pm}, "factor", FACTORS) for pm in PM_RULES]
    return search.cheapest([bare, search.sequenced(search.cheapest(timed))])


def best_rule(runner: Runner, scenario: Scenario, options: Options) -> Named:
    return rule_named(best_setting(batch_search(runner, scenario, options)))


def against_rule(
    runner: Runner, scenario: Scenario, plan: Plan, options: Options, best: Named | None = None
) -> RuleCheck:
    """Whether `plan`, with its sequences kept, loses to the best rule under failures. It takes a second or two."""
    rule = OpenSystem.named(best or best_rule(runner, scenario, options), scenario, Options())
    systems = System.of(Prepared(AS_GIVEN, plan), scenario, "auto"), rule
    experiment = Experiment("against a rule", systems, evaluation_key(options.seed))
    sample = Sample(runner, experiment, affordable(experiment, MOST_CHECKS, CHECK_SECONDS))
    excess = paired.difference(sample.tally, TOTAL_COST, 0, 1)
    loses = excess.mean > 0 and paired.excludes_zero(excess)
    return RuleCheck(rule.name, sample.cost(0), sample.cost(1), excess, loses)
