"""What a study took for granted, in sentences."""

from collections.abc import Iterator

from scenarios.calendars import BUILT_IN, maintenance_calendar, work_calendar
from scenarios.equipment import Component
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from shopworn.summaries.head import Head
from shopworn.summaries.summary import Summary
from shopworn.text import Cells, counted, listed, number, percent, some
from sim.accounting.metrics import MOST_OVERTAKES

_IDLE = {
    "held": "An idle machine that is on keeps ageing, under the conditions of its last operation.",
    "baseline": "An idle machine that is on keeps ageing, under no conditions.",
    "paused": "An idle machine neither ages nor fails.",
}
_MODEL = {"phm": "conditions multiply the hazard", "aft": "conditions speed up ageing"}
_LAWS = {
    "weibull": "a Weibull hazard",
    "lognormal": "a lognormal life",
    "gamma": "a gamma life",
    "table": "a table of survival",
    "degradation": "gradual wear up to a limit",
}
# Of streams of orders that arrive alike.
MOST_GROUPS = 8
MOST_PLANS = 10


def of_model(scenario: Scenario) -> Iterator[str]:
    wear = scenario.wear
    sizes = counted(len(scenario.machines), "machine"), counted(len(scenario.jobs), "job")
    yield f"The shop has {', '.join(sizes)} and {counted(scenario.operation_count, 'operation')}."
    yield from _of_arrivals(scenario)
    yield from _of_failures(scenario)
    yield _IDLE[wear.idle]
    if wear.on == "always" and not scenario.demand:
        yield "Every machine is on until the last job ends."
    yield from _of_plant(scenario)
    yield from _of_upkeep(scenario)
    yield f"An interrupted operation {'resumes' if wear.interrupted == 'resume' else 'starts again'} after the repair."
    if scenario.crews:
        crews = counted(scenario.crews, "crew")
        yield f"Repairs and PMs share {crews}. Repairs go first, until {MOST_OVERTAKES} have overtaken one PM."
    else:
        yield "A crew is always free."
    random = [f"{name} times ({spread.distribution})" for name, spread in vars(scenario.durations).items() if spread]
    yield f"Random: {', '.join(random)}." if random else "Processing, repair and PM times are exact."
    if wear.frailty:
        whose = "shared by the shop" if wear.frailty.shared else "for each machine"
        yield f"The hazard has a gamma frailty of variance {wear.frailty.variance:g}, {whose}."
    if wear.parameters == "drawn":
        yield "Fitted parameters are drawn afresh for each replication, from their covariance."
    elif scenario.uncertainty:
        yield "Fitted parameters are taken as exact; --draw-parameters would include their uncertainty."
    if scenario.demand:
        yield "Wear carries over from order to order. Neither the wear left at the end nor the balance is charged for."
        if seconds_in(scenario.time_unit):
            yield "A year is 365 days by the wall clock. A shop with no calendar works through all of them."
    elif scenario.wear_cost == "auto":
        yield "Wear left at the end is charged what it will cost later, at most a PM for each machine."
    elif scenario.wear_cost:
        yield f"Wear left at the end costs {number(scenario.wear_cost)} a life."
    else:
        yield "Wear left at the end is not charged for, which favours leaving machines worn."


def _components(scenario: Scenario) -> list[Component]:
    return [component for machine in scenario.machines for component in scenario.components_of(machine.id)]


def _of_failures(scenario: Scenario) -> Iterator[str]:
    wear, components = scenario.wear, _components(scenario)
    if with_several := sum(len(machine.components) > 1 for machine in scenario.machines):
        machines = counted(with_several, "machine has", "machines have")
        yield f"{machines} several components. Each fails on its own, and stops its machine when it does."
    laws = listed(list(dict.fromkeys(_LAWS[component.law] for component in components)))
    yield f"Failures follow {laws}, times {wear.alpha:g}, and {_MODEL[wear.model]} by exp(beta · conditions)."


def _of_upkeep(scenario: Scenario) -> Iterator[str]:
    wear, components = scenario.wear, _components(scenario)
    shares = {(component.pm_restores, component.repair_restores) for component in components}
    what = "a component" if any(machine.components for machine in scenario.machines) else "a machine"
    if shares == {(1, 0)}:
        yield f"A PM makes {what} as good as new; a repair leaves its age as it was."
    else:
        pm, repair = min(shares) if len(shares) == 1 else (wear.pm_restores, wear.repair_restores)
        yield (
            f"A PM removes {percent(pm, 0)} of the age and a repair {percent(repair, 0)} "
            f"(Kijima type {wear.kijima}){f', unless {what} has its own shares' * (len(shares) > 1)}."
        )
    if any(component.shows_wear for component in components):
        yield "An inspection that finds wear adds that component's PM to the stop. No policy sees wear otherwise."
    if scenario.spares:
        yield "Each spare that is used is ordered again. A repair waits for its spare, and a PM is put off for it."
    if any(component.flaws for component in components):
        yield "Worn components leave flaws, and a job with any pays its flaw cost once."


def _of_arrivals(scenario: Scenario) -> Iterator[str]:
    groups: dict[str, list[str]] = {}
    for order in scenario.demand.orders if scenario.demand else ():
        every = f"every {order.every:,.6g} {scenario.time_unit}"
        how = f"regularly, {every}" if order.arrivals == "regular" else f"at random (Poisson), on average {every}"
        groups.setdefault(how, []).append(order.job)
    for how, jobs in list(groups.items())[:MOST_GROUPS]:
        yield f"Orders of {'each of ' * (len(jobs) > 1)}{some(jobs, 8)} arrive {how}."
    if more := sum(map(len, list(groups.values())[MOST_GROUPS:])):
        yield f"The scenario has {counted(more, 'more stream')} of orders."
    if scenario.demand and scenario.demand.replan_every:
        every = f"every {scenario.demand.replan_every:,.6g} {scenario.time_unit}"
        yield f"Unless it has its own replan_every, a policy that plans takes in new orders {every}."
    if later := [job.id for job in scenario.jobs if job.known]:
        yield f"No policy sees a job before it is known, which is after time 0 for {some(later)}."


def _of_plant(scenario: Scenario) -> Iterator[str]:
    work, fitters = (
        list(dict.fromkeys(calendar(scenario, machine) for machine in scenario.machines))
        for calendar in (work_calendar, maintenance_calendar)
    )
    if {*work, *fitters} != {BUILT_IN}:
        yield (
            f"Machines work by the calendar {some(work)}, and neither age nor fail while closed. "
            f"Repairs and PMs go by {some(fitters)}. Lateness goes by the wall clock."
        )
    if scenario.changeovers:
        waits = "waits" if scenario.changeover_needs_job else "does not wait"
        yield f"A changeover {waits} for its job, and the machine does not age during it."


def of_run(record: Head) -> Cells:
    settings, rows = record.settings, [["Seed", str(record.seed)], ["Replications", f"{record.replications:,}"]]
    if settings.effort != 1 or settings.time_limit:
        limit = f"{settings.time_limit:g} s each" if settings.time_limit else f"effort {settings.effort:g}"
        rows.append(["Searches", limit])
    if isinstance(record, Summary):
        rows += _of_policies(record)
    return ["Setting", "Value"], [*rows, ["Hash of the inputs", record.inputs_hash[:16]]]


def _of_policies(record: Summary) -> Iterator[list[str]]:
    for repeat, facts in enumerate(record.stage_one[:MOST_PLANS]):
        bound = f", no plan below {number(facts.bound, 5)}" if facts.bound is not None else ""
        yield [f"Stage-I plan {repeat}", f"{facts.planner}, cost {number(facts.cost, 5)}{bound}"]
    engines: dict[str, list[str]] = {}
    for name, policy in record.policies.items():
        engines.setdefault(policy.engine, []).append(name)
    yield from ([f"Engine {engine}", ", ".join(names)] for engine, names in engines.items())
