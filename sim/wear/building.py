"""From a scenario to the records of its equipment, as they stand at the start."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from scenarios.equipment import Component, Task
from scenarios.errors import InputError
from scenarios.shop import Machine, Scenario
from sim.random.streams import component_subject
from sim.wear import records as r
from sim.wear.ageing import BASELINE, IDLE_RULES
from sim.wear.component import cumulative_hazard
from sim.wear.evidence import likelihoods
from sim.wear.laws import Degradation, Law, law_of
from sim.wear.price import price_components
from sim.wear.records import NONE, Equipment, Wears, copies

# A run is given up after this many failures, or stops, of one machine with no operation between them. The second
# number is for a long run in which a machine may well go without work.
MOST_IN_A_ROW, MOST_IN_A_LONG_ROW = 100_000, 10_000_000
# With no operations to follow, a sensor reads this often within a warning, or else at each step of degradation.
READINGS_IN_A_WARNING = 10
# In scales. The hazard of a greater age could overflow.
OLDEST = 1e5


def idle_rule(scenario: Scenario) -> int:
    """With no jobs, machines age whenever they are open."""
    is_bare_list = not scenario.jobs and scenario.demand is not None
    return BASELINE if is_bare_list else IDLE_RULES.index(scenario.wear.idle)


def hazard_so_far(component: Component, alpha: float) -> float:
    """Since its last PM. Unless its state says, its age counts as run under no conditions."""
    if component.state.hazard is not None:
        return float(component.state.hazard)
    law = law_of(component)
    return alpha * float(law.cumulative_hazard(min(component.age, OLDEST * law.as_weibull.scale)))


def wears_of(scenario: Scenario, multipliers: Sequence[float]) -> Wears:
    """As far as the shop can know. `multipliers` are the machines' typical ones, for the price of wear."""
    machines, components = list[Any](), list[Any]()
    curves: dict[Law, tuple[int, int]] = {}
    for k, machine in enumerate(scenario.machines):
        own, first = scenario.components_of(machine.id), len(components)
        components += [_component(scenario, k, place, each, curves) for place, each in enumerate(own)]
        machines.append(_series(scenario, machine, first, len(components)))
        price_components(scenario, machine, components[first:], multipliers[k])
    points = np.concatenate([np.array(law.curve) for law in curves] or [np.zeros((2, 0))], axis=1)
    for row in components:
        row.level = cumulative_hazard(row, points, row.age)
    return Wears(machines, components, points)


def _series(scenario: Scenario, machine: Machine, first: int, stop: int) -> Any:
    own = scenario.components_of(machine.id)
    may_go_without_work = scenario.demand and (machine.components or scenario.programme or not scenario.jobs)
    return r.SeriesRow(
        first=first,
        stop=stop,
        idle=idle_rule(scenario),
        held=float(machine.state.multiplier),
        borne=1.0,
        failing=first,
        stop_time=float(machine.stop_time),
        stop_cost=float(machine.stop_cost),
        has_spares=any(component.spare for component in own),
        has_flaws=any(component.flaws for component in own),
        most_in_a_row=MOST_IN_A_LONG_ROW if may_go_without_work else MOST_IN_A_ROW,
    )


def _component(scenario: Scenario, k: int, place: int, component: Component, curves: dict[Law, Any]) -> Any:
    wear, state, law = scenario.wear, component.state, law_of(component)
    alike = law.as_weibull
    if law is not alike and law not in curves:
        first = max((stop for _, stop in curves.values()), default=0)
        curves[law] = first, first + len(law.curve[0])
    first_point, stop_point = curves.get(law, (0, 0))
    return r.ComponentRow(
        age=float(component.age),
        speed=1.0,
        strain=1.0,
        failure_age=math.inf,
        exposure=float(component.exposure),
        paced=wear.model == "aft" or component.degrades,
        weight=float(wear.alpha),
        reckoned_at=float(component.age),
        left=math.inf,
        hazard=hazard_so_far(component, wear.alpha),
        form=r.WEIBULL if law is alike else r.CURVE,
        true_shape=float(alike.shape),
        true_scale=float(alike.scale),
        first_point=first_point,
        stop_point=stop_point,
        shape=float(alike.shape),
        scale=float(alike.scale),
        group=NONE,
        kijima=2 if component.degrades else wear.kijima,
        pm_anchor=float(state.age_after_pm),
        repair_anchor=float(state.age_after_repair),
        repair_time=float(component.repair_time),
        repair_cost=float(component.repair_cost),
        repair_restores=component.repair_restores,
        pm_restores=component.pm_restores,
        called_pm=0 if component.takes_pm else NONE,
        called_inspection=NONE,
        subject=component_subject(k, place),
        warning=-1.0 if component.warning is None else float(component.warning),
        detection=float(component.detection),
        false_alarm=float(component.false_alarm),
        noise=float(component.noise),
        reading=math.nan if state.reading is None else float(state.reading),
        age_at_reading=float(component.age if state.age_at_reading is None else state.age_at_reading),
        found=state.found,
        first_likelihood=NONE,
        spare_due=math.inf if state.spare_due is None else float(state.spare_due),
        flaws=float(component.flaws),
        machine=k,
        spare=NONE if component.spare is None else list(scenario.spares).index(component.spare),
    )


def equipment_of(truth: Scenario, true: Wears, belief: Scenario, known: Wears, followed: Collection[str]) -> Equipment:
    """`true` and `known` are the `wears_of` the two scenarios, which have the same components. They are copied."""
    true, known = (Wears(copies(w.machines), copies(w.components), w.curves) for w in (true, known))
    true = _with_evidence(truth, true)
    tasks: list[Any] = []
    by_machine: dict[str, dict[int, Task]] = {}
    for number, row in enumerate(belief.programme):
        if row.task in followed:
            by_machine.setdefault(row.machine, {})[number] = row
    for machine, series in zip(truth.machines, true.machines, strict=True):
        rows = by_machine.get(machine.id, {})
        pairs = zip(truth.components_of(machine.id), belief.components_of(machine.id), strict=True)
        series.first_task = len(tasks)
        for c, (component, believed) in enumerate(pairs, series.first):
            _hide_the_truth(truth, machine.id, component, true.components[c])
            true.components[c].first_task = len(tasks)
            tasks += sorted(_tasks(truth, c, component, believed, rows), key=_place_in_a_stop)
            true.components[c].stop_task = len(tasks)
        series.stop_task, own = len(tasks), tasks[series.first_task :]
        series.has_sensors = any(task.is_sensor for task in own)
        series.is_polled = series.has_sensors and not truth.jobs
        series.has_upkeep = series.has_spares or any(task.due_at < math.inf for task in own)
    for t, task in enumerate(tasks):
        for wears in (true, known) if task.every == math.inf else ():
            setattr(wears.components[task.component], "called_pm" if task.is_pm else "called_inspection", t)
    tallies = [r.TallyRow() for _ in true.components]
    return Equipment(true, known, tasks, *_shelves(truth, true), [r.DeskRow(time=math.inf)], tallies)


def _place_in_a_stop(task: Any) -> tuple[bool, ...]:
    """A PM that a programme lists makes one that is only called for needless, so it comes first."""
    return task.is_pm, task.every == math.inf, not task.own_clock


def _with_evidence(scenario: Scenario, true: Wears) -> Wears:
    """With the likelihoods of earlier inspections after the laws' curves."""
    given = (component for machine in scenario.machines for component in scenario.components_of(machine.id))
    points: list[tuple[float, float]] = []
    for component, row in zip(given, true.components, strict=True):
        if own := list(likelihoods(component)):
            row.first_likelihood = true.curves.shape[1] + len(points)
            points += own
    if not points:
        return true
    return true._replace(curves=np.ascontiguousarray(np.column_stack([true.curves, np.transpose(points)])))


def _hide_the_truth(scenario: Scenario, machine: str, component: Component, row: Any) -> None:
    """Add to a true component what the shop cannot know: that its parameters are drawn, and its hidden level."""
    groups = scenario.uncertainty if scenario.wear.parameters == "drawn" else ()
    for number, group in enumerate(groups):
        if machine in group.machines and group.component in (None, component.id):
            row.group = number
    if isinstance(law := law_of(component), Degradation):
        row.form, row.pace, row.weight = r.DEGRADING, row.weight, 0.0
        row.fails_at, row.step = float(law.fails_at), float(component.step or law.usual_step)
        row.gain_shape, row.gain_scale = law.shape * row.step, float(law.scale)
        if component.level is not None:
            row.origin, row.origin_level = row.age, float(component.level)
        elif component.state.reading is not None:
            row.origin = min(row.age, row.age_at_reading)
            row.origin_level = min(max(row.reading, 0.0), math.nextafter(row.fails_at, 0))


def _tasks(
    scenario: Scenario, c: int, component: Component, believed: Component, rows: dict[int, Task]
) -> Iterator[Any]:
    """A component's tasks: those of the programme, and those that wait to be called."""
    called = {"by_calendar": 1, "every": math.inf, "due_at": math.inf, "joins_within": -math.inf, "row": NONE}
    if component.takes_pm:
        due = {"due_at": 0.0} if component.state.found else {}
        yield r.TaskRow(**_work(c, component, believed, Task("", "pm", 0)) | called | due)
    if component.shows_wear:
        yield r.TaskRow(**_work(c, component, believed, Task("", "inspect", 0)) | called)
    for number, row in rows.items():
        if row.applies_to(believed):
            yield r.TaskRow(row=number, **_work(c, component, believed, row) | _clock(scenario, believed, row))


def _work(c: int, component: Component, believed: Component, row: Task) -> dict[str, Any]:
    def own_or(given: float | None, default: float | None) -> float:
        return float((default or 0.0) if given is None else given)

    if row.task == "inspect":
        return {
            "component": c,
            "act_at": own_or(row.act_at, math.inf),
            "time": own_or(row.time, component.inspection_time),
            "believed_time": own_or(row.time, believed.inspection_time),
            "cost": own_or(row.cost, component.inspection_cost),
        }
    return {
        "component": c,
        "is_pm": 1,
        "time": own_or(row.time, component.pm_time),
        "believed_time": own_or(row.time, believed.pm_time),
        "cost": own_or(row.cost, component.pm_cost),
        "restores": own_or(row.restores, component.pm_restores),
        "believed_restores": own_or(row.restores, believed.pm_restores),
        "renews": row.restores is None or (row.restores > 0 and row.restores >= (believed.pm_restores or 0)),
    }


def _clock(scenario: Scenario, component: Component, row: Task) -> dict[str, Any]:
    every, by_calendar = float(row.every), row.clock == "calendar" and not row.is_sensor
    if row.is_sensor and not scenario.jobs:
        every = _polling_interval(component)
    if every and scenario.demand and scenario.demand.horizon / every > MOST_IN_A_LONG_ROW:
        cause = f"a task every {every:g} would be done more than {MOST_IN_A_LONG_ROW:,} times in one run"
        mend = f"Check that `every` is in {scenario.time_unit}"
        raise InputError.one(scenario.name, cause, mend, f"programme, machine {row.machine}")
    since = max(0.0, component.age - component.state.age_after_pm) if row.since is None else row.since
    first = every if row.first is None else row.first
    return {
        "is_sensor": row.is_sensor,
        "by_calendar": by_calendar,
        "every": every,
        "due_at": float(first if by_calendar else component.age - since + every),
        "joins_within": -math.inf if row.join is None else (1 - row.join) * every,
        "own_clock": row.keeps_own_clock,
    }


def _polling_interval(component: Component) -> float:
    if isinstance(law := law_of(component), Degradation):
        return component.step or law.usual_step
    return (component.warning or 0.0) / READINGS_IN_A_WARNING


def _shelves(scenario: Scenario, true: Wears) -> tuple[list[Any], list[float]]:
    """Each shelf has room for its stock, and for an order by each of its components."""
    shelves, deliveries = [], list[float]()
    for number, spare in enumerate(scenario.spares.values()):
        users = sum(component.spare == number for component in true.components)
        shelves.append(r.ShelfRow(lead_time=float(spare.lead_time), first=len(deliveries), count=spare.stock))
        deliveries += [*map(float, spare.on_order), *[0.0] * (spare.stock - len(spare.on_order) + users)]
    return shelves, deliveries
