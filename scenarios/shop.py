"""A shop: machines, jobs and how wear works. The annotations are also the schema of the scenario file."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from annotated_types import Ge, Gt, Le, MinLen

from scenarios.equipment import Component, ComponentState, Programme, Spare
from scenarios.values import Amount, Frozen, Index, Moment, Name, Positive, Real, Shape, Share

# In a changeover: any machine, or any family.
ANY = "*"


@dataclass(frozen=True)
class MachineState:
    """What a machine carries over from work before its `ready`, beside its age and family."""

    on: bool = False  # it idles from `ready`, and is not off until its first activity
    multiplier: Positive = 1.0  # of its last operation's conditions
    workload: Amount = 0.0  # the nominal work that it has done, which counts in the balance cost
    hazard: Amount | None = None  # accumulated since its last PM; by default, that of its age under no conditions
    age_after_pm: Amount = 0.0
    age_after_repair: Amount = 0.0  # after its last PM or repair
    changed_over: bool = False  # it has been set up for its `family` since its last operation
    holds_crew: bool = False  # its repair or PM keeps one of the `crews` busy until `ready`
    last_pm: Amount | None = None  # the starts of the last ones that its age takes into account
    last_repair: Amount | None = None
    last_inspection: Amount | None = None


@dataclass(frozen=True)
class Machine:
    """A machine has either `components`, or a Weibull law, a PM and a repair of its own, which make it one component.

    Code that needs them asks `Scenario.components_of`. Tasks done together pay `stop_time` and `stop_cost` once.

    `beta` replaces the jobs' coefficients on this machine; `pm_restores` and `repair_restores` replace the
    shop's, and so do its calendars. It does nothing before `ready`, and is then set up for `family`.
    """

    id: Name
    shape: Shape | None = None
    scale: Positive | None = None
    pm_time: Amount | None = None
    pm_cost: Amount | None = None
    repair_time: Amount | None = None
    repair_cost: Amount | None = None
    age: Amount = 0.0
    beta: tuple[Real, ...] | None = None
    pm_restores: Share | None = None
    repair_restores: Share | None = None
    ready: Amount = 0.0
    family: Name | None = None
    calendar: Name | None = None
    maintenance_calendar: Name | None = None
    state: MachineState = MachineState()
    stop_time: Amount = 0.0
    stop_cost: Amount = 0.0
    downtime_cost: Amount = 0.0
    components: tuple[Component, ...] = ()

    def as_component(self) -> Component:
        """The one component of a machine that lists none. It has the machine's id."""
        past = self.state
        return Component(
            self.id,
            self.repair_time or 0.0,
            self.repair_cost or 0.0,
            shape=self.shape,
            scale=self.scale,
            age=self.age,
            pm_time=self.pm_time,
            pm_cost=self.pm_cost,
            pm_restores=self.pm_restores,
            repair_restores=self.repair_restores,
            state=ComponentState(past.hazard, past.age_after_pm, past.age_after_repair, past.last_pm, past.last_repair),
        )


@dataclass(frozen=True)
class Operation:
    """One step of a job: its time on each eligible machine, and conditions that replace the job's.

    `task` and `modes` keep PyJobShop's numbers where they do not follow the order of the file, so that its
    solutions can be read. `modes` follows the order of the scenario's machines.

    `transfer` is the least time from its end to the start of what follows it. If `unbroken`, it starts only where
    it fits into one window of its machine's calendar. `name` is what its users call it, in place of its number.

    Of one that has begun, `times` holds the work that is left, and `work_done` the rest. If it is `in_hand`, its
    machine goes on with it before anything else. `elsewhere` holds the work that would be left on each other machine
    that can do it, in case it is taken off its own. Once it is `unloaded`, those are in `times`.
    """

    times: Mapping[str, Amount]
    conditions: tuple[Real, ...] | None = None
    task: Index | None = None
    modes: tuple[Index, ...] = ()
    family: Name | None = None
    transfer: Amount = 0.0
    unbroken: bool = False
    name: Name | None = None
    work_done: Amount = 0.0
    in_hand: bool = False
    elsewhere: Mapping[Name, Amount] | None = None
    unloaded: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", Frozen(self.times))
        if self.elsewhere is not None:
            object.__setattr__(self, "elsewhere", Frozen(self.elsewhere))


@dataclass(frozen=True)
class Job:
    """Operations in a fixed order, which begin once the jobs in `after` have ended. With no `due` it is never late.

    The shop learns of it at `known`. Of a job that has begun, `operations` holds what follows the first
    `operations_done`, which let it go on at `not_before`. `product` and `quantity` only label it in work lists: the
    times of its operations are those of the whole lot.
    """

    id: Name
    operations: Annotated[tuple[Operation, ...], MinLen(1)]
    due: Real | None = None
    tardiness_cost: Amount = 0.0
    release: Amount = 0.0
    beta: tuple[Real, ...] = ()
    conditions: tuple[Real, ...] = ()
    family: Name | None = None
    after: tuple[Name, ...] = ()
    known: Amount = 0.0
    operations_done: Index = 0
    not_before: Amount = 0.0
    holding_cost: Amount = 0.0
    flaw_cost: Amount = 0.0
    product: Name | None = None
    quantity: Amount | None = None

    @property
    def available(self) -> float:
        """When it is released, known, and free to go on."""
        return max(self.release, self.known, self.not_before)

    def family_of(self, number: int) -> str:
        """The family of an operation, counted from 1."""
        return self.operations[number - 1].family or self.family or f"{self.id}.{number}"

    def conditions_of(self, operation: Operation) -> tuple[float, ...]:
        return self.conditions if operation.conditions is None else operation.conditions

    def exponent(self, operation: Operation, machine: Machine) -> float:
        """`beta . conditions` of Eq. 14; 0 when either is absent."""
        beta = self.beta if machine.beta is None else machine.beta
        return math.fsum(b * x for b, x in zip(beta, self.conditions_of(operation), strict=False))


@dataclass(frozen=True)
class Frailty:
    """A gamma factor on the hazard with mean 1, drawn for each replication: by machine, or one for all."""

    variance: Annotated[float, Ge(0), Le(25)]
    shared: bool = False


@dataclass(frozen=True)
class Wear:
    """How machines age and what maintenance does to them; see docs/model.md."""

    idle: Literal["held", "baseline", "paused"] = "held"
    alpha: Amount = 1.0
    model: Literal["phm", "aft"] = "phm"
    pm_restores: Share = 1.0
    repair_restores: Share = 0.0
    kijima: Literal[1, 2] = 2
    interrupted: Literal["resume", "restart"] = "resume"
    max_restarts: Annotated[int, Ge(1), Le(10_000)] = 10
    frailty: Frailty | None = None
    parameters: Literal["fixed", "drawn"] = "fixed"
    on: Literal["planned", "always"] = "planned"
    flaw_multiplier: Annotated[float, Gt(0), Le(1e6)] = 1.0

    def settled(self, component: Component) -> Component:
        """The component with what its PM and its repair restore, where it leaves that to the shop."""
        pm, repair = (1.0, 1.0) if component.degrades else (self.pm_restores, self.repair_restores)
        return replace(
            component,
            pm_restores=pm if component.pm_restores is None else component.pm_restores,
            repair_restores=repair if component.repair_restores is None else component.repair_restores,
        )


@dataclass(frozen=True)
class Spread:
    """The distribution of a duration, as a multiple of its nominal value.

    Lognormal and gamma have mean 1 and take `cv`; triangular takes `low`, `mode` and `high`; empirical
    picks among `values`.
    """

    distribution: Literal["lognormal", "gamma", "triangular", "empirical"]
    cv: Annotated[float, Ge(0), Le(5)] | None = None
    low: Amount | None = None
    mode: Amount | None = None
    high: Amount | None = None
    values: tuple[Amount, ...] = ()


@dataclass(frozen=True)
class Durations:
    """Which durations are random. Those left out are exactly as stated."""

    processing: Spread | None = None
    repair: Spread | None = None
    pm: Spread | None = None


@dataclass(frozen=True)
class Uncertainty:
    """The covariance of (log shape, log scale, beta...) for machines that were fitted together.

    Of machines with components, it is that of the one named `component`.
    """

    machines: Annotated[tuple[Name, ...], MinLen(1)]
    covariance: tuple[tuple[Real, ...], ...]
    component: Name | None = None


@dataclass(frozen=True)
class Shift:
    """Hours such as "06:00" to "22:00" on days such as "Mon-Fri". A `to` not after `from_` is on the next day."""

    days: Annotated[tuple[Name, ...], MinLen(1)] | Name
    from_: Name
    to: Name

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", (self.days,) if isinstance(self.days, str) else tuple(self.days))


@dataclass(frozen=True)
class Calendar:
    """A pattern that repeats without end, less the spans in `closed`, plus those in `open`.

    The pattern is `weekly`, or `windows` in each `period`, or the calendar named by `base`, or else always open.
    """

    weekly: tuple[Shift, ...] | None = None
    period: Positive | None = None
    windows: tuple[tuple[Amount, Amount], ...] = ()
    base: Name | None = None
    closed: tuple[tuple[Moment, Moment], ...] = ()
    open: tuple[tuple[Moment, Moment], ...] = ()
    time_zone: Name | None = None


@dataclass(frozen=True)
class Changeover:
    """What it takes to set a machine up for one family after another.

    With `families` it is a matrix: `times` and `costs` have a row for each old family and a column for each new
    one. A cell that is None in both matches nothing; one that is None in either takes `time` or `cost`.
    """

    from_: Name = ANY
    to: Name = ANY
    time: Amount = 0.0
    cost: Amount = 0.0
    machine: Name = ANY
    families: tuple[Name, ...] = ()
    times: tuple[tuple[Amount | None, ...], ...] = ()
    costs: tuple[tuple[Amount | None, ...], ...] = ()


@dataclass(frozen=True)
class Order:
    """Copies of a job that arrive from `first` on, `every` apart or so on average, each due `lead_time` later.

    With no `lead_time`, that is the job's `due`.
    """

    job: Name
    every: Positive
    arrivals: Literal["poisson", "regular"] = "poisson"
    lead_time: Amount | None = None
    first: Amount = 0.0


@dataclass(frozen=True)
class Demand:
    """Orders that keep arriving. What happens from `warm_up` to `horizon` is measured; see docs/long-run.md.

    `replan_every` is the default of the policies' option of that name. Each replication puts the measured span off
    by a time of its own, up to `stagger`, so that its ends fall anywhere in the machines' cycles.
    """

    horizon: Positive
    orders: tuple[Order, ...] = ()
    warm_up: Amount | None = None
    replan_every: Positive | None = None
    stagger: Amount | None = None


@dataclass(frozen=True)
class Scenario:
    """A shop and its orders. `notes` state assumptions that every report repeats.

    `start` is the date and time of time 0, in `time_zone` if there is one. `families` may name those that have
    changeovers but no order. `now` is the time to which it has been advanced. `programme` is the maintenance that
    the plant does today. `currency` only labels money. With no jobs, its machines age whenever they are open.
    """

    machines: Annotated[tuple[Machine, ...], MinLen(1)]
    jobs: tuple[Job, ...] = ()
    name: str = "shop"
    time_unit: str = "min"
    balance_cost: Amount = 0.0
    wear: Wear = field(default_factory=Wear)
    pm_interval: Positive | None = None
    crews: Annotated[int, Ge(1)] | None = None
    durations: Durations = field(default_factory=Durations)
    wear_cost: Literal["auto"] | Amount = 0.0
    uncertainty: tuple[Uncertainty, ...] = ()
    notes: tuple[str, ...] = ()
    start: datetime | None = None
    time_zone: Name | None = None
    calendar: Name | None = None
    maintenance_calendar: Name | None = None
    calendars: Mapping[Name, Calendar] = field(default_factory=Frozen)
    changeovers: tuple[Changeover, ...] = ()
    changeover_needs_job: bool = False
    families: tuple[Name, ...] = ()
    demand: Demand | None = None
    now: Amount = 0.0
    currency: Name | None = None
    spares: Mapping[Name, Spare] = field(default_factory=Frozen)
    programme: Programme = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "calendars", Frozen(self.calendars))
        object.__setattr__(self, "spares", Frozen(self.spares))

    @cached_property
    def machine_index(self) -> Mapping[str, int]:
        return {machine.id: index for index, machine in enumerate(self.machines)}

    @cached_property
    def job_index(self) -> Mapping[str, int]:
        return {job.id: index for index, job in enumerate(self.jobs)}

    @cached_property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    def machine(self, id: str) -> Machine:
        return self.machines[self.machine_index[id]]

    @cached_property
    def _components(self) -> Mapping[str, tuple[Component, ...]]:
        listed = {machine.id: machine.components or (machine.as_component(),) for machine in self.machines}
        return {id: tuple(map(self.wear.settled, components)) for id, components in listed.items()}

    def components_of(self, machine: str) -> tuple[Component, ...]:
        """A machine's components, of which it has at least one. Each says what its PM and its repair restore."""
        return self._components[machine]

    def covered_by_pm(self, machine: str, named: Collection[str] = ()) -> list[Component]:
        """The components that a PM covers: those `named`, or else each that can have one."""
        return [each for each in self._components[machine] if (each.id in named if named else each.takes_pm)]

    def pm_time(self, machine: str, named: Collection[str] = ()) -> float:
        """The nominal time of a stop for the PMs of the components `named`, or else of the whole machine."""
        own = (each.pm_time or 0.0 for each in self.covered_by_pm(machine, named))
        return sum(own, self.machine(machine).stop_time)

    def pm_cost(self, machine: str, named: Collection[str] = ()) -> float:
        own = (each.pm_cost or 0.0 for each in self.covered_by_pm(machine, named))
        return sum(own, self.machine(machine).stop_cost)

    def job(self, id: str) -> Job:
        return self.jobs[self.job_index[id]]

    def operation_label(self, job: str, number: int) -> str:
        """What to call a job's operation, counted from 1: its name, else that number."""
        route = self.job(job).operations if job in self.job_index else ()
        return (route[number - 1].name if 1 <= number <= len(route) else None) or str(number)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __repr__(self) -> str:
        size = f"{len(self.machines)} machines, {len(self.jobs)} jobs, {self.operation_count} operations"
        return f"<Scenario {self.name!r}: {size}>"
