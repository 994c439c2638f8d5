"""What changes in a study's options where work keeps arriving."""

from collections.abc import Sequence
from dataclasses import replace

from policies.as_given import AsGiven
from policies.lookup import AS_GIVEN, Named
from scenarios.demand import require_jobs
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.studies.open_systems import OpenSystem, has_surprises, is_open
from shopworn.studies.options import Options, robust_search
from shopworn.studies.run_times import replications_within

# By default, a study's replications take about this many seconds of one core, at a guess; a tenth if all is compiled.
BUDGET, COMPILED_SHARE = 200.0, 1 / 10
FEWEST, MOST_LONG_RUNS = 4, 100


def check_flags(
    options: Options, scenario: Scenario, given: Plan | None, entries: Sequence[Named], plans: int = 1
) -> None:
    """Refuse what would have no effect."""
    require_jobs(scenario)
    planning = [entry for entry in entries if not is_open(entry, scenario)]
    if given is not None and scenario.demand:
        cause = "the scenario has `demand`, and no one plan holds orders that keep arriving"
        raise InputError.one("--plan", cause, "Leave it out, or take `demand` out of the scenario")
    if given is not None and not planning and has_surprises(scenario):
        cause = "some jobs become known later, so every policy makes its own plans as they do"
        raise InputError.one("--plan", cause, f"Leave it out, or add `{AS_GIVEN}` to --policies to run it as given")
    if given is not None and not planning:
        raise InputError.one(
            "--plan", "a policy that dispatches follows no plan", "Leave it out, or add another policy"
        )
    if plans > 1 and (has_surprises(scenario) or not planning):
        why = (
            "each run plans for itself as work arrives" if has_surprises(scenario) else "these policies follow no plan"
        )
        raise InputError.one("--plans", f"{why}, so there are no planner seeds to repeat", "Raise --replications")
    if not has_surprises(scenario):
        return
    if given is None and (as_given := [entry for entry in planning if isinstance(entry.policy, AsGiven)]):
        cause = "some jobs become known later, so no planner makes one plan for all"
        raise InputError.one(as_given[0].name, cause, "Give --plan, or name another policy")
    check_rolling_options(options, scenario)


def check_rolling_options(options: Options, scenario: Scenario) -> None:
    """Refuse the ways of searching that a run cannot use while work arrives."""
    if not has_surprises(scenario):
        return
    if options.time_limit:
        cause = "a run plans many times as work arrives, and each planning is limited by its evaluations"
        raise InputError.one("--time-limit", cause, "Use --effort")
    if robust_search(options.planner):
        cause = "as work arrives, the robust search is a policy and not a planner"
        raise InputError.one("--planner", cause, "Leave it out, and name robust in --policies")


def sized(
    options: Options,
    asked: bool,
    scenario: Scenario,
    entries: Sequence[Named],
    times: float = 1,
    most: int = MOST_LONG_RUNS,
    seconds: float = BUDGET,
) -> Options:
    """Unless they were `asked` for, with the replications that suit running `entries` so many `times`."""
    if asked or not has_surprises(scenario):
        return options
    systems = [OpenSystem.named(entry, scenario, options) for entry in entries if is_open(entry, scenario)]
    each = times * sum(system.seconds / (COMPILED_SHARE if system.engine == "compiled" else 1) for system in systems)
    most = most if scenario.demand else options.replications
    return replace(options, replications=replications_within(seconds, each, FEWEST, most) if each else most)
