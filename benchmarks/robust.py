"""The robust planner against the release, and against the paper's policies on generated shops and plants.

python -m benchmarks.robust [powertrain] [large] [shops] [plants]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

import shopworn
from benchmarks.measuring import DATA, command, show
from benchmarks.revisions import RELEASE, WORKING_TREE, exported
from policies.lookup import FIXED
from scenarios.calendars import hours_of
from scenarios.generate_plant import generate_plant
from scenarios.plan import Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import earliest_starts


def planned(root: Path, scenario: object, seconds: float, seed: int) -> float:
    """The mean cost, on fresh draws, of the plan that the whole command makes in that time."""
    flags = ("--planner", "robust", "--time-limit", seconds, "--seed", seed, "--json")
    run = command("-P", "-m", "shopworn", "plan", scenario, *flags, program=Path(sys.executable), PYTHONPATH=str(root))
    return run.json["value"]


def compiled() -> tuple[Path, Path]:
    roots = exported(RELEASE), WORKING_TREE
    for root in roots:
        planned(root, "tiny", 1, 0)
    return roots


def powertrain() -> None:
    roots = compiled()
    turns = [[planned(root, "powertrain", 10, seed) for root in roots] for seed in range(9)]
    for who, costs in zip((RELEASE, "now"), zip(*turns, strict=True), strict=True):
        show(f"powertrain in 10 s, {who}: the median", median(costs), f"({min(costs):,.0f} to {max(costs):,.0f})")
    optimum = shopworn.validate("powertrain", DATA / "plan-balanced.json", replications=100_000, suggestions=0)
    show("  The optimum of stage I, with no PM", optimum.cost.mean)


def large() -> None:
    """These shops were not among those on which the search was tuned."""
    roots = compiled()
    with tempfile.TemporaryDirectory() as folder:
        for machines in (10, 15, 20, 30, 40):
            shopworn.write_scenario(shopworn.generate(100, machines, 8, 10 + machines), path := Path(folder, "s.json"))
            old, new = (planned(root, path, 10, 0) for root in roots)
            longer = planned(roots[0], path, 40, 0)
            print(
                f"800 operations on {machines} machines: {RELEASE} {old:,.0f} in 10 s and {longer:,.0f} in 40 s; "
                f"now {new:,.0f} in 10 s, or {100 * (1 - new / old):.0f} % less",
                flush=True,
            )


def shops() -> None:
    # These seeds were not among those on which the search was tuned.
    for size in ((10, 15, 10), (25, 20, 20)):
        for seed in (11, 12):
            result = shopworn.compare(shopworn.generate(*size, seed=seed), FIXED, replications=10_000)
            rival = result.ranking["mean"].drop("robust")
            what = f"{result.scenario.name}: robust over {rival.idxmin()}, the best of the rest"
            show(what, result.estimate("robust").mean / rival.min(), "times")


def plants(effort: float = 1.0) -> None:
    for scenario in (shopworn.read_scenario("plant"), generate_plant(seed=11), generate_plant(seed=12)):
        result = shopworn.compare(scenario, FIXED, replications=10_000, effort=effort)
        own, rival = result.estimate("robust").mean, result.ranking["mean"].drop("robust")
        show(f"{scenario.name}: robust", own)
        show(f"  {rival.idxmin()}, the best of the rest", rival.min())
        # The retimed plan's PMs wait for the night, so the rival may also have them dropped or placed anew.
        repairs = ("plan", "run-to-failure", "left-shift", "right-shift", "periodic:slip=true")
        blind = [
            shopworn.compare(scenario, repairs, plan, replications=10_000).ranking["mean"]
            for plan in blind_plans(scenario, effort)
        ]
        show("  robust, without knowing the shifts and changeovers, then retimed", min(each["plan"] for each in blind))
        show("  the same, with its PMs dropped or placed anew for the plant", min(each.min() for each in blind))


def blind_plans(scenario: Scenario, effort: float) -> list[Plan]:
    """The robust plan for a shop that never closes or changes over, retimed from its starts and as early as can be.

    That shop's time is the plant's open time. Its rates of tardiness make up for the closed time that is left out.
    """
    hours = hours_of(scenario, scenario.calendar or "always")
    last = max(job.due or 0.0 for job in scenario.jobs)
    stretch = last / hours.open_time(0.0, last)
    jobs = tuple(
        replace(job, due=job.due and hours.open_time(0.0, job.due), tardiness_cost=stretch * job.tardiness_cost)
        for job in scenario.jobs
    )
    ideal = replace(scenario, jobs=jobs, calendar=None, maintenance_calendar=None, calendars={}, changeovers=())
    order = execution_order(ideal, shopworn.plan(ideal, policy="robust", effort=effort).plan)
    return [
        Plan(earliest_starts(scenario, [replace(each, start=hours.end(0.0, share * each.start)) for each in order], ""))
        for share in (1.0, 0.0)
    ]


if __name__ == "__main__":
    for part in (powertrain, large, shops, plants):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
