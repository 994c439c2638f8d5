"""Reading a study, from a file or a dict."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from optimizer.planners.own import NamedPlanner, OwnPlanner
from optimizer.planners.registry import check_objective
from policies.descriptions import describe
from policies.lookup import BUNDLED, DEFAULT, Named
from scenarios.demand import require_jobs
from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.decoding import decode, read_bytes
from scenarios.formats.json_toml import parse_toml
from scenarios.shop import Scenario
from shopworn.commands.run import entries, layouts
from shopworn.commands.run.summary import Layout, StudySettings
from shopworn.studies.factors import factors_of, truth
from shopworn.studies.open_systems import has_surprises, is_open
from shopworn.studies.options import MOST_PLANS, Options, robust_search, whole

T = TypeVar("T")

STUDY_FORMAT = "shopworn-study/1"
ASSUMED = "assumed"
OPTION_KEYS = ("seed", "replications", "engine", "effort", "time_limit")
KEYS = ("format", "name", "scenarios", "policies", "planners", "truths", "plans", "objective", "best_known", "table")


@dataclass(frozen=True)
class Design:
    name: str
    scenarios: dict[str, Scenario]
    policies: list[Named]
    planners: list[NamedPlanner]
    truths: dict[str, dict[str, Any]]
    worlds: dict[tuple[str, str], Scenario]  # by scenario and truth
    plans: int
    objective: str
    options: dict[str, Any]
    best_known: dict[str, dict[str, float]]
    table: Layout
    notes: tuple[str, ...]

    @property
    def titles(self) -> dict[str, str]:
        """Those of the user's own policies and planners, by name."""
        own = [(entry.name, entry.policy) for entry in self.policies if type(entry.policy) not in BUNDLED.values()]
        own += [(each.name, each.planner) for each in self.planners if isinstance(each, OwnPlanner)]
        return {name: describe(plugin).title if ".py:" in name.lower() else name for name, plugin in own}


@dataclass
class _Reader:
    """Collects every problem of one study."""

    data: Mapping[str, Any]
    folder: Path
    problems: list[Problem] = field(default_factory=list)

    def attempt(self, place: str, read: Callable[..., T], *arguments: Any) -> T | None:
        try:
            return read(*arguments)
        except InputError as error:
            source = "" if error.source.startswith("--") or error.source == place else error.source
            self.problems += [
                replace(problem, place=", ".join(filter(None, (place, source, problem.place))))
                for problem in error.problems
            ]
            return None

    def each(self, key: str, default: list[Any], read: Callable[..., T], given: Any = None) -> list[T]:
        """The entries of a list. Those that are `given` in its place have paths from the working folder."""
        folder, listed = (self.folder, self.data.get(key, default)) if given is None else (Path(), given)
        if isinstance(listed, Mapping) and key != "scenarios":
            found = [self.attempt(key, read, entry, folder, str(name)) for name, entry in listed.items()]
        else:
            is_list = isinstance(listed, Iterable) and not isinstance(listed, str | Mapping)
            found = [self.attempt(key, read, entry, folder) for entry in (listed if is_list else [listed])]
        if not found:
            self.problems.append(Problem(key, "there are none", f"Write {key} = [...] with one or more"))
        return [entry for entry in found if entry is not None]

    def unique(self, key: str, names: list[str]) -> None:
        for name in dict.fromkeys(name for name in names if names.count(name) > 1):
            self.problems.append(Problem(key, f"{name} is there more than once", "Keep one, or give each its own name"))

    def options(self) -> dict[str, Any]:
        options = {key: self.data[key] for key in OPTION_KEYS if key in self.data}
        for key, value in options.items():
            self.attempt(key, lambda setting: Options(**setting), {key: value})
        return options


def read_design(
    study: str | os.PathLike[str] | Mapping[str, Any], planners: Any = None, policies: Any = None, objective: Any = None
) -> Design:
    """The other arguments replace the study's own keys, unless they are None."""
    source, reader, notes = _opened(study)
    data = reader.data
    reader.attempt("", entries.table, data, (*KEYS, *OPTION_KEYS))
    if data.get("format", STUDY_FORMAT) != STUDY_FORMAT:
        raise InputError.one(source, f"its format is {data['format']!r:.60}", f"Give a study, {STUDY_FORMAT}")
    shops = [shop for group in reader.each("scenarios", [], entries.scenarios_of) for shop in group]
    all_read = not reader.problems
    policies = reader.each("policies", list(DEFAULT), entries.policy_of, _split(policies))
    planners = reader.each("planners", [Options.planner], entries.planner_of, _split(planners))
    reader.unique("scenarios", [shop.name for shop in shops])
    reader.unique("policies", [policy.name for policy in policies])
    reader.unique("planners", [str(planner) for planner in planners])
    for shop in shops:
        reader.attempt("scenarios", require_jobs, shop)
    objective = data.get("objective", StudySettings.objective) if objective is None else objective
    reader.attempt("objective", _check_objective, objective, shops, planners)
    truths = reader.attempt("truths", _truths, data.get("truths")) or {}
    design = Design(
        name=str(data.get("name", Path(source).stem)),
        scenarios={shop.name: shop for shop in shops},
        policies=policies,
        planners=planners,
        truths=truths,
        worlds={
            (shop.name, name): reader.attempt(f"truth {name}", _world, shop, changes) or shop
            for shop in shops
            for name, changes in truths.items()
        },
        plans=reader.attempt("plans", whole, "", data.get("plans", 1), 1, MOST_PLANS) or 1,
        objective=objective,
        options=reader.options(),
        best_known=reader.attempt("best_known", best_known_values, data.get("best_known", {})) or {},
        table=reader.attempt("table", _layout, data.get("table", {})) or Layout(),
        notes=notes,
    )
    if all_read and not reader.problems:
        reader.attempt("table", _check_table, design)
    if reader.problems:
        raise InputError(source, dict.fromkeys(reader.problems))
    return design


def best_known_values(given: Any) -> dict[str, dict[str, float]]:
    """By metric and scenario."""
    if not (isinstance(given, Mapping) and all(isinstance(values, Mapping) for values in given.values())):
        mend = "Write [best_known.total_cost] or [best_known.objective], then lines like mk01 = 40"
        raise InputError.one("", "it is not a table for each metric", mend)
    for metric, values in given.items():
        layouts.check_metric(metric)
        for name, value in values.items():
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise InputError.one(str(name), f"its best-known {metric} is {value!r:.60}", "Give a number")
    return {metric: {str(name): float(value) for name, value in values.items()} for metric, values in given.items()}


def _opened(study: str | os.PathLike[str] | Mapping[str, Any]) -> tuple[str, _Reader, tuple[str, ...]]:
    """What to call it, its reader, and what was assumed in decoding it."""
    if isinstance(study, Mapping):
        return "study", _Reader(study, Path()), ()
    path = Path(study)
    text = decode(read_bytes(path), str(path))
    return str(path), _Reader(parse_toml(text.content, str(path)), path.parent), text.notes


def _split(specs: Any) -> Any:
    return [spec for spec in specs.split(",") if spec.strip()] if isinstance(specs, str) else specs


def _check_objective(objective: Any, shops: list[Scenario], planners: list[NamedPlanner]) -> None:
    check_objective(entries.text(objective))
    if objective == StudySettings.objective:
        return
    if robust := next((planner for planner in planners if robust_search(planner)), None):
        raise InputError.one("", f"the planner {robust} minimises cost", "Leave out one of them")
    if rolling := next((shop for shop in shops if has_surprises(shop)), None):
        cause = f"work keeps arriving in {rolling.name}, where each planning minimises cost"
        raise InputError.one("", cause, "Leave out one of them")


def _layout(given: Any) -> Layout:
    return layouts.checked(Layout(**entries.table(given, [each.name for each in fields(Layout)])))


def _check_table(design: Design) -> None:
    """That the table can be written, before all the work is done."""
    metric, shops = design.table.metric, list(design.scenarios.values())
    if metric in layouts.OF_PLANNERS:
        shops = [shop for shop in shops if not all(is_open(entry, shop) for entry in design.policies)]
    elif metric in layouts.OF_LONG_RUNS:
        shops = [shop for shop in shops if shop.demand]
    if not shops:
        raise InputError.one("", f"no scenario of this study has {metric}", "Name another metric")
    known = design.best_known.get(metric, {})
    for shop in shops if design.table.gaps == layouts.BEST_KNOWN else ():
        if shop.name not in known:
            mend = f"Give it under [best_known.{metric}]" + (f". {suggest(shop.name, known)}" if known else "")
            raise InputError.one("", f"{shop.name} has no best-known {metric}", mend)


def _truths(given: Any) -> dict[str, dict[str, Any]]:
    if given is None:
        return {ASSUMED: {}}
    if not (isinstance(given, dict) and given and all(isinstance(changes, dict) for changes in given.values())):
        mend = "Write each as [truths.NAME], then lines like scale = 0.8"
        raise InputError.one("", "it is not a table of named truths", mend)
    return given


def _world(shop: Scenario, changes: Mapping[str, Any]) -> Scenario:
    factors = factors_of(shop, changes)
    if several := [factor.name for factor in factors if len(factor.values) > 1]:
        raise InputError.one("", "a truth has one value of it", "Write a truth for each", several[0])
    return truth(shop, factors, [factor.values[0] for factor in factors])
