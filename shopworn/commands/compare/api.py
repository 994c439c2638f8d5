"""The public function `compare`."""

import math
from collections.abc import Iterable
from typing import Any, Unpack

from policies.lookup import AS_GIVEN, COMPARED, DEFAULT, Named, Policies, resolve_all
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.compare.crossing import Crossing
from shopworn.commands.compare.words import verdict
from shopworn.results.comparison import Comparison, plan_files
from shopworn.results.long_run import LongRun
from shopworn.studies import rivals, stopping
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.open_systems import OpenSystem, has_surprises
from shopworn.studies.options import MOST_PLANS, ROBUST, Keywords, Options, amount, positive, whole
from sim.accounting.metrics import TOTAL_COST

GIVEN = "given"  # the name of a user's schedule


def compare(
    scenario: Any = "powertrain",
    policies: Policies | None = None,
    plan: Any = None,
    *,
    plans: int = 1,
    precision: float | str | None = None,
    select_best: float | str | None = None,
    max_replications: int = stopping.DEFAULT_MOST,
    **keywords: Unpack[Keywords],
) -> Comparison:
    """Plan, run every policy on the same random failures, and rank them.

    Args:
        scenario: Anything that `read_scenario` takes.
        policies: Specs, classes or instances, or a dict of them by name. By default, all the bundled ones that plan,
            which are then also run on the robust schedule. With `demand`, they meet `dispatch` instead, tuned.
        plan: A schedule to use in place of the planner's; anything that `read_plan` takes.
        plans: Repeat all of it on this many planner seeds, and base the intervals on those.
        precision: Go on until each total cost is known to within this share of itself, such as "1%".
        select_best: The least difference in cost that matters, for a selection with a guarantee.
        max_replications: Where `precision` and `select_best` give up.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    own = [AS_GIVEN] if given and any(activity.pm for activity in given) else []
    if rolls := has_surprises(shop):
        default = rivals.COMPARED if shop.demand else (*[AS_GIVEN] * (given is not None), *DEFAULT)
    entries = resolve_all(policies if policies is not None else default if rolls else [*own, *COMPARED])
    plans = whole("--plans", plans, 1, MOST_PLANS)
    check_flags(options, shop, given, entries, plans)
    options = sized(options, "replications" in keywords, shop, entries)
    wanted, most = stopping.checked(precision, max_replications)
    delta = None if select_best is None else amount("--select-best", select_best)
    if delta and positive("--select-best", delta[0]) and plans > 1:
        raise InputError.one("--select-best", "its guarantee is for one plan", "Leave out --plans, or this")
    settings = {"policies": [entry.name for entry in entries], "plans": plans, "precision": wanted}
    settings |= {"select_best": None if delta is None else str(select_best), "max_replications": most}
    if shop.demand:
        return _long_run(options, shop, entries, settings | {"tuned": policies is None}, delta)
    crossing = Crossing(entries, GIVEN if given else options.planner) if policies is None and not rolls else None
    settings |= {"crossed": True} if crossing else {}
    files = [*plan_files(entry.name for entry in entries).values(), *(crossing.files().values() if crossing else ())]
    with Execution(Comparison, options, input_digests(shop, given, entries), settings, *files) as execution:
        if execution.finished:
            return execution.finished
        execution.check_engine(entries, shop)
        starts, samples, extra = [], [], dict[str, Any]()
        for repeat in range(plans):
            starts.append(execution.start(shop, given, entries, repeat))
            systems = tuple(execution.prepare(entry, shop, starts[-1].plan, repeat) for entry in entries)
            every = crossing.extended(execution, systems, repeat) if crossing else systems
            samples.append(execution.evaluate(every, repeat, plans))
        extra |= stopping.refine_all(execution.runner, samples, wanted, most)

        def selection(places: Iterable[int]) -> dict[str, Any]:
            among = tuple(every[place] for place in places)
            return {"selection": stopping.select(execution.runner, among, options.seed, *delta, most)} if delta else {}

        named, other_plans, warnings = range(len(entries)), dict[str, Plan](), []
        extra |= selection(named)
        if crossing:
            extra["split"] = crossing.split(samples)
            if crossing.crossed:
                second, other_plans = crossing.second_schedule(samples)
                warnings = second.pop("warnings")
                extra["schedules"] = {ROBUST: second | selection(crossing.columns[ROBUST].values())}
            samples = [sample.only(named) for sample in samples]
        result = execution.assemble(starts, samples, extra, other_plans)
        said = result.data["warnings"]
        said += [f"On the {ROBUST} schedule: {warning}" for warning in warnings if warning not in said]
        if crossing and any(saving["skewed"] for saving in extra["split"]["savings"]):
            said.append("Some savings hang on a few runs, so their intervals may be too narrow.")
        return execution.publish(result, verdict)


def _long_run(
    options: Options, shop: Scenario, entries: list[Named], settings: dict[str, Any], delta: tuple[float, bool] | None
) -> LongRun:
    with Execution(LongRun, options, input_digests(shop, None, entries), settings) as execution:
        if execution.finished:
            return execution.finished
        execution.check_engine(entries, shop)
        runner, most = execution.runner, settings["max_replications"]
        warm_up = execution.warm_up(shop, entries)
        tuning = rivals.Rivals(runner, warm_up.scenario, options)
        entries = tuning.tune(entries) if settings["tuned"] else entries
        sample = execution.evaluate([OpenSystem.named(entry, warm_up.scenario, options) for entry in entries])
        extra = stopping.refine_all(runner, [sample], settings["precision"], most)
        systems = zip(sample.experiment.systems, sample.tally.means[:, TOTAL_COST], strict=True)
        if not (keeping_up := tuple(system for system, cost in systems if cost < math.inf)):
            extra = {}
        elif delta:
            extra["selection"] = stopping.select(runner, keeping_up, options.seed, *delta, most)
        return execution.publish(execution.assemble_long_run(sample, warm_up, extra, tuning), verdict)
