"""The command `compare`. docs/compare.md is the guide."""

from statistics import median
from typing import Any, Unpack

from policies.lookup import AS_GIVEN, DEFAULT, Policies, resolve_all
from scenarios.errors import InputError
from scenarios.formats.read import read_plan
from shopworn.reports import sentences
from shopworn.reports.tables import Data
from shopworn.results.comparison import Comparison, plan_files
from shopworn.studies import stopping
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.options import MOST_PLANS, Keywords, Options, amount, positive, whole
from shopworn.text import interval, number, percent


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
        policies: Specs, classes or instances, or a dict of them by name. By default, all the bundled ones.
        plan: A schedule to use in place of the planner's; anything that `read_plan` takes.
        plans: Repeat all of it on this many planner seeds, and base the intervals on those.
        precision: Go on until each total cost is known to within this share of itself, such as "1%".
        select_best: The least difference in cost that matters, for a selection with a guarantee.
        max_replications: Where `precision` and `select_best` give up.
    """
    options = Options(**keywords)
    shop = options.shop(scenario)
    given = None if plan is None else read_plan(plan, shop)
    own = [AS_GIVEN] if given and any(activity.pm for activity in given) else []
    entries = resolve_all([*own, *DEFAULT] if policies is None else policies)
    plans = whole("--plans", plans, 1, MOST_PLANS)
    wanted, most = stopping.checked(precision, max_replications)
    delta = None if select_best is None else amount("--select-best", select_best)
    if delta and positive("--select-best", delta[0]) and plans > 1:
        raise InputError.one("--select-best", "its guarantee is for one plan", "Leave out --plans, or this")
    settings = {"policies": [entry.name for entry in entries], "plans": plans, "precision": wanted}
    settings |= {"select_best": None if delta is None else str(select_best), "max_replications": most}
    files = plan_files(entry.name for entry in entries).values()
    with Execution(Comparison, options, input_digests(shop, given, entries), settings, *files) as execution:
        if execution.finished:
            return execution.finished
        execution.check_engine(entries, shop)
        starts, samples, extra = [], [], dict[str, Any]()
        for repeat in range(plans):
            starts.append(execution.stage_one(shop, given, repeat))
            systems = tuple(execution.prepare(entry, shop, starts[-1].plan, repeat) for entry in entries)
            if delta:
                extra["selection"] = stopping.select(execution.runner, systems, options.seed, *delta, most)
            samples.append(execution.evaluate(systems, repeat, plans))
        extra |= stopping.refine_all(execution.runner, samples, wanted, most)
        return execution.publish(execution.assemble(starts, samples, extra), _verdict)


def _verdict(data: Data) -> list[str]:
    best = data["policies"][data["best"]]
    found = [
        *sentences.leader(data),
        f"With {data['best']}, all jobs are on time in {interval(best['metrics']['on_time'], share=True)} of runs, and "
        f"its planned cost is {number(best['planned']['total_cost'])}.",
    ]
    if "selection" in data:
        found += _selection(data["selection"])
    found += sentences.precision(data)
    if gains := [pair["pairing_gain"] for pair in data["comparisons"] if pair["pairing_gain"]]:
        what = "plans" if data["plans"] > 1 else "replications"
        found.append(
            f"Without pairing, a typical comparison would need {number(median(gains), 2)} times as many {what}."
            if median(gains) > 1.05
            else "Pairing the runs saved next to nothing here."
        )
    return [*found, sentences.scope(data)]


def _selection(selection: Data) -> list[str]:
    spent, delta = selection["replications"], number(selection["delta"])
    if not selection["complete"]:
        return [
            f"Selection stopped at the limit of {max(spent.values()):,} replications with {selection['best']} ahead, "
            "so it gives no guarantee. Raise --max-replications or the difference that matters."
        ]
    return [
        f"Kim and Nelson's procedure selects {selection['best']}: if any policy is at least {delta} cheaper than all "
        f"others, it is the one selected with probability {percent(selection['probability'], 0)} or more.",
        f"That took {sum(spent.values()):,} runs, against {max(spent.values()) * len(spent):,} with no policy dropped "
        "early. All other figures come from fresh draws.",
    ]
