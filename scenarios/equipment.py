"""What wears in a machine, and what a plant does about it. The annotations are also the schema of the file."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, get_args

import numpy as np
from annotated_types import Ge, Le

from scenarios.values import Amount, Name, Positive, Real, Share

MOST_COMPONENTS = 200  # of one machine
MOST_TASKS = 1_000  # of one machine, counting one for each component that a row stands for
MOST_POINTS = 10_000  # of a survival table
MOST_STEPS = 100_000  # of degradation, in a mean life

Law = Literal["weibull", "lognormal", "gamma", "table", "degradation"]
Kind = Literal["pm", "inspect"]
TASKS: tuple[Kind, ...] = get_args(Kind)


class LawKeys(NamedTuple):
    """The keys of a component that describe its law, and the shapes that the law can be worked out for."""

    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()
    shapes: tuple[float, float] = (0.0, np.inf)


LAW_KEYS: dict[str, LawKeys] = {
    "weibull": LawKeys(("shape", "scale"), shapes=(0.05, 50)),
    "lognormal": LawKeys(("shape", "scale"), shapes=(0.01, 10)),
    "gamma": LawKeys(("shape", "scale"), shapes=(0.05, 10_000)),
    "table": LawKeys(("ages", "survival")),
    "degradation": LawKeys(("shape", "scale", "fails_at"), ("step", "level", "noise")),
}


@dataclass(frozen=True)
class ComponentState:
    """What a component carries over from before its machine's `ready`, beside its age."""

    hazard: Amount | None = None  # accumulated since its last PM; by default, that of its age under no conditions
    age_after_pm: Amount = 0.0
    age_after_repair: Amount = 0.0  # after its last PM or repair
    last_pm: Amount | None = None  # the starts of the last ones that its age takes into account
    last_repair: Amount | None = None
    reading: Real | None = None  # the last one since it was renewed
    age_at_reading: Amount | None = None  # by default, its present age
    found: bool = False  # an inspection has called for its PM, which is still to be done
    spare_due: Amount | None = None  # when the spare arrives that has been ordered for that PM
    # Of one that gives a warning, the ages at which inspections found nothing, and at which one first found it:
    clear_at: tuple[Amount, ...] = ()
    found_at: Amount | None = None


@dataclass(frozen=True)
class Component:
    """A part of a machine that fails by its own law, and stops the machine when it does; see docs/model.md.

    It can have a PM if it has a `pm_time` or a `pm_cost`. `law` may also be a frozen SciPy distribution, which
    becomes a table. A degrading component with no `level` has the one that its age and last reading suggest.
    """

    id: Name
    repair_time: Amount
    repair_cost: Amount
    law: Law = "weibull"
    shape: Positive | None = None
    scale: Positive | None = None
    ages: tuple[Amount, ...] = ()
    survival: tuple[Share, ...] = ()
    fails_at: Positive | None = None
    step: Positive | None = None
    level: Amount | None = None
    noise: Amount = 0.0
    age: Amount = 0.0
    exposure: Annotated[float, Ge(0), Le(10)] = 1.0
    pm_time: Amount | None = None
    pm_cost: Amount | None = None
    pm_restores: Share | None = None
    repair_restores: Share | None = None
    warning: Positive | None = None
    detection: Share = 1.0
    false_alarm: Share = 0.0
    inspection_time: Amount = 0.0
    inspection_cost: Amount = 0.0
    spare: Name | None = None
    flaws: Share = 0.0
    state: ComponentState = ComponentState()

    def __post_init__(self) -> None:
        if is_distribution(self.law):
            for key, value in as_table(self.law).items():
                object.__setattr__(self, key, value)

    @property
    def takes_pm(self) -> bool:
        return self.pm_time is not None or self.pm_cost is not None

    @property
    def degrades(self) -> bool:
        return self.law == "degradation"

    @property
    def shows_wear(self) -> bool:
        """Whether an inspection can learn anything of it."""
        return self.degrades or self.warning is not None


@dataclass(frozen=True)
class Task:
    """A row of a maintenance programme. With no `component`, it stands for each that can take the task.

    An inspection with an `every` of 0 is a sensor. `since` is the age that the component had gained since the task
    was last done, when the scenario begins; by default, its age since its last PM or replacement.
    """

    machine: Name
    task: Kind
    every: Amount
    component: Name | None = None
    clock: Literal["age", "calendar"] = "age"
    first: Amount | None = None
    act_at: Real | None = None
    join: Share | None = None
    name: Name | None = None
    time: Amount | None = None
    cost: Amount | None = None
    restores: Share | None = None
    locked: bool = False
    since: Amount | None = None

    @property
    def is_sensor(self) -> bool:
        return self.task == "inspect" and self.every == 0

    @property
    def keeps_own_clock(self) -> bool:
        """Whether only doing this very task starts its interval anew."""
        return any(value is not None for value in (self.name, self.time, self.cost, self.restores))

    def applies_to(self, component: Component) -> bool:
        """Whether the row stands for this component of its machine."""
        if self.component is not None:
            return self.component == component.id
        if self.task == "pm":
            return component.takes_pm
        return component.warning is not None or (component.degrades and self.act_at is not None)


Programme = tuple[Task, ...]


@dataclass(frozen=True)
class Spare:
    """A kind of spare, of which each need orders one. `on_order` holds when those of `stock` that are away arrive."""

    stock: Annotated[int, Ge(0), Le(10_000)]
    lead_time: Amount
    holding_cost: Amount = 0.0
    on_order: tuple[Amount, ...] = ()


def is_distribution(law: Any) -> bool:
    return hasattr(law, "sf") and hasattr(law, "isf")


def as_table(distribution: Any) -> dict[str, Any]:
    """The keys of a component whose life has a frozen SciPy distribution, given that it is positive."""
    hazards = np.concatenate([np.geomspace(1e-7, 0.1, 150, endpoint=False), np.geomspace(0.1, 30, 350)])
    survival = np.concatenate([[1.0], np.exp(-hazards)])
    ages = np.maximum(distribution.isf(survival * distribution.sf(0)), 0.0)
    ages, firsts = np.unique(np.nan_to_num(ages, nan=0.0, posinf=0.0), return_index=True)
    return {"law": "table", "ages": tuple(ages.tolist()), "survival": tuple(survival[firsts].tolist())}
