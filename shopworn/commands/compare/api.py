"""The public function `compare`."""

from collections.abc import Iterable
from typing import Any, Unpack

from policies.lookup import AS_GIVEN, COMPARED, Policies, resolve_all
from scenarios.errors import InputError
from scenarios.plan import Plan
from shopworn.commands.compare.crossing import Crossing
from shopworn.commands.compare.words import verdict
from shopworn.results.comparison import Comparison, plan_files
from shopworn.studies import stopping
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.options import MOST_PLANS, ROBUST, Keywords, Options, amount, positive, whole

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
        policies: Specs, classes or instances, or a dict of them by name. By default, all the bundled ones,
            which are then also run on the robust schedule.
        plan: A schedule to use in place of the planner's; anything that `read_plan` takes.
        plans: Repeat all of it on this many planner seeds, and base the intervals on those.
        precision: Go on until each total cost is known to within this share of itself, such as "1%".
        select_best: The least difference in cost that matters, for a selection with a guarantee.
        max_replications: Where `precision` and `select_best` give up.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    own = [AS_GIVEN] if given and any(activity.pm for activity in given) else []
    entries = resolve_all([*own, *COMPARED] if policies is None else policies)
    plans = whole("--plans", plans, 1, MOST_PLANS)
    wanted, most = stopping.checked(precision, max_replications)
    delta = None if select_best is None else amount("--select-best", select_best)
    if delta and positive("--select-best", delta[0]) and plans > 1:
        raise InputError.one("--select-best", "its guarantee is for one plan", "Leave out --plans, or this")
    settings = {"policies": [entry.name for entry in entries], "plans": plans, "precision": wanted}
    settings |= {"select_best": None if delta is None else str(select_best), "max_replications": most}
    settings |= {"crossed": True} if policies is None else {}
    crossing = Crossing(entries, GIVEN if given else options.planner) if policies is None else None
    files = [*plan_files(entry.name for entry in entries).values(), *(crossing.files().values() if crossing else ())]
    with Execution(Comparison, options, input_digests(shop, given, entries), settings, *files) as execution:
        if execution.finished:
            return execution.finished
        execution.check_engine(entries, shop)
        starts, samples, extra = [], [], dict[str, Any]()
        for repeat in range(plans):
            starts.append(execution.stage_one(shop, given, repeat))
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
