"""The keyword arguments that every study takes, and their checks."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from optimizer.planners.own import NamedPlanner, OwnPlanner, resolve_planner
from optimizer.planners.registry import check_planner
from policies.lookup import Named, resolve
from scenarios.errors import InputError, suggest
from scenarios.formats.programme import ProgrammeSource
from scenarios.formats.read import Inputs, ShopKeywords
from scenarios.formats.schema import checked
from scenarios.formats.specs import parse_spec
from scenarios.formats.tables import TableSource
from scenarios.formats.tables.reading import OneOrMore
from scenarios.plan import Plan
from scenarios.shop import Scenario

Value = float | str  # of an option or a factor that is varied

ROBUST, ROBUST_OPTIONS = "robust", ("cvar", "effort")
ENGINES = ("auto", "simpy", "compiled")
MOST_REPLICATIONS, MOST_WORKERS, MOST_PLANS = 10**10, 1024, 1000


class Keywords(ShopKeywords, total=False):
    """The fields of `Options`."""

    seed: int
    replications: int
    workers: int | None
    engine: str
    out: str | os.PathLike[str] | None
    resume: bool
    scheduler: str | None
    progress: bool
    planner: Any
    effort: float
    time_limit: float | None
    draw_parameters: bool
    retime: bool


@dataclass(frozen=True)
class Options:
    """docs/api.md describes each."""

    seed: int = 0
    replications: int = 1000
    workers: int | None = None
    engine: str = "auto"
    out: str | os.PathLike[str] | None = None
    resume: bool = False
    scheduler: str | None = None
    progress: bool = False
    planner: NamedPlanner = "dpso-vns"
    effort: float = 1.0
    time_limit: float | None = None
    draw_parameters: bool = False
    maintenance: TableSource | None = None
    due_dates: TableSource | None = None
    programme: ProgrammeSource | None = None
    defaults: Mapping[str, Any] | None = None
    columns: Mapping[str, OneOrMore] | None = None
    ignore_columns: OneOrMore | None = None
    tables: Mapping[str, OneOrMore] | None = None
    ignore_tables: OneOrMore | None = None
    encoding: str | None = None
    clock: str | None = None
    wide: str | None = None
    read_as: Mapping[str, str] | None = None
    retime: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole("--seed", self.seed, 0, 2**63))
        object.__setattr__(self, "replications", whole("--replications", self.replications, 1, MOST_REPLICATIONS))
        object.__setattr__(self, "effort", positive("--effort", self.effort))
        if self.workers is not None:
            object.__setattr__(self, "workers", whole("--workers", self.workers, 1, MOST_WORKERS))
        if self.time_limit is not None:
            object.__setattr__(self, "time_limit", positive("--time-limit", self.time_limit))
        if self.engine not in ENGINES:
            raise InputError.one("--engine", f"there is no engine {self.engine!r}", suggest(str(self.engine), ENGINES))
        if self.resume and self.out is None:
            raise InputError.one("--resume", "no folder is named", "Give the --out of the run to continue")
        object.__setattr__(self, "planner", study_planner(self.planner))

    def shop(self, source: Any) -> Scenario:
        return self._as_run(self._inputs().shop(source))

    def pair(self, source: Any, plan: Any) -> tuple[Scenario, Plan]:
        """The shop, and a plan that is feasible in it."""
        scenario, given = self._inputs().pair(source, plan, self.retime)
        return self._as_run(scenario), given

    def optional_pair(self, source: Any, plan: Any) -> tuple[Scenario, Plan | None]:
        return (self.shop(source), None) if plan is None else self.pair(source, plan)

    def _inputs(self) -> Inputs:
        return Inputs(**{name: getattr(self, name) for name in ShopKeywords.__annotations__})

    def _as_run(self, scenario: Scenario) -> Scenario:
        if self.draw_parameters:
            return checked(replace(scenario, wear=replace(scenario.wear, parameters="drawn")), "--draw-parameters")
        return scenario

    def recorded(self) -> dict[str, Any]:
        """Those on which a result depends, but for the ones that the scenario already shows."""
        names = ("seed", "replications", "engine", "planner", "effort", "time_limit")
        return {name: getattr(self, name) for name in names} | {"planner": str(self.planner)}


def robust_search(planner: NamedPlanner) -> Named | None:
    """For the planner `robust`, the policy whose prepared plan is its schedule. For any other, None."""
    if isinstance(planner, OwnPlanner):
        return None
    name, settings = parse_spec(planner)
    if name != ROBUST:
        return None
    for key in settings:
        if key not in ROBUST_OPTIONS:
            raise InputError.one(planner, f"the planner has no option {key!r}", suggest(key, ROBUST_OPTIONS))
    return resolve(planner)


def study_planner(planner: Any) -> NamedPlanner:
    """The planner that a spec, a class or an instance stands for, if a study can make its schedule with it."""
    found = resolve_planner(planner)
    if isinstance(found, str) and not robust_search(found):
        check_planner(found)
    return found


def whole(flag: str, value: Any, low: int, high: int) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not low <= value <= high:
        raise InputError.one(flag, f"it is {value!r:.60}", f"Give a whole number from {low} to {high:,}")
    return int(value)


def positive(flag: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError.one(flag, f"it is {value!r:.60}", "Give a number above 0")
    return float(value)


def amount(flag: str, value: float | str) -> tuple[float, bool]:
    """A number from 0 on, and whether it was written as a percentage; if so, it is divided by 100."""
    text = str(value).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError.one(flag, f"it is {value!r:.60}", "Give a number, or a percentage such as 5%")
    return (number / 100, True) if text.endswith("%") else (number, False)


def share(flag: str, value: float | str, ends: bool = False) -> float:
    """A share written as 0.9 or 90%. With `ends`, it may be 0 or 1."""
    number, _ = amount(flag, value)
    if not (0 < number < 1 or (ends and number <= 1)):
        raise InputError.one(flag, f"it is {value!r:.60}", "Give a share between 0 and 1, or a percentage such as 5%")
    return number


def value_of(given: Any) -> Value:
    """A finite number, whole if it can be; else the text."""
    try:
        number = float(str(given))
    except ValueError:
        number = math.nan
    return str(given).strip() if not math.isfinite(number) else int(number) if number.is_integer() else number


def values_of(given: Any) -> list[Value]:
    """The different values of a list, of a text with commas, or one value alone."""
    items = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    return [value for value in dict.fromkeys(map(value_of, items)) if value != ""]
