"""Reading a study file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from policies.lookup import DEFAULT, Named, resolve
from scenarios.bundled import BUNDLED, bundled
from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.decoding import decode, read_bytes
from scenarios.formats.json_toml import parse_toml
from scenarios.formats.limits import MACHINES, OPERATIONS, check_size
from scenarios.formats.read import ShopKeywords, read_scenario
from scenarios.generate import generate
from scenarios.shop import Scenario
from shopworn.studies.factors import factors_of, truth
from shopworn.studies.options import MOST_PLANS, Options, check_study_planner, whole

STUDY_FORMAT = "shopworn-study/1"
ASSUMED = "assumed"
OPTION_KEYS = ("seed", "replications", "engine", "effort", "time_limit")
KEYS = ("format", "name", "scenarios", "policies", "planners", "truths", "plans", *OPTION_KEYS)
SCENARIO_KEYS = ("file", "generate", "name", *ShopKeywords.__annotations__)
SIZES = {"jobs": OPERATIONS, "machines": MACHINES, "operations": OPERATIONS}


@dataclass(frozen=True)
class Design:
    name: str
    scenarios: dict[str, Scenario]
    policies: list[Named]
    planners: list[str]
    truths: dict[str, dict[str, Any]]
    worlds: dict[tuple[str, str], Scenario]  # by scenario and truth
    plans: int
    options: dict[str, Any]
    notes: tuple[str, ...]


class _Reader:
    """Collects every problem of one file."""

    def __init__(self, path: Path) -> None:
        self.folder, self.problems = path.parent, list[Problem]()

    def attempt(self, place: str, read: Any, *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except InputError as error:
            source = "" if error.source.startswith("--") or not error.source else error.source
            self.problems += [
                replace(p, place=", ".join(filter(None, (place, source, p.place)))) for p in error.problems
            ]
            return None

    def each(self, data: Mapping[str, Any], key: str, default: list[Any], read: Any) -> list[Any]:
        entries = data.get(key, default)
        entries = entries if isinstance(entries, list) else [entries]
        if not entries:
            self.problems.append(Problem(key, "there are none", f"Write {key} = [...] with one or more"))
        return [found for entry in entries if (found := self.attempt(key, read, entry)) is not None]

    def unique(self, key: str, names: list[str]) -> None:
        for name in dict.fromkeys(name for name in names if names.count(name) > 1):
            self.problems.append(Problem(key, f"{name} is there more than once", "Keep one, or give each its own name"))

    def scenario(self, entry: Any) -> list[Scenario]:
        entry = {"file": entry} if isinstance(entry, str) else _table(entry, SCENARIO_KEYS)
        if ("file" in entry) == ("generate" in entry):
            raise InputError.one("", "an entry needs either `file` or `generate`", "Give one of them")
        if "generate" in entry:
            shops = _generated(_table(entry["generate"], (*SIZES, "seeds")))
        else:
            file = _text(entry["file"])
            source = bundled(file) if file in BUNDLED else self.folder / file
            tables = {key: self.folder / _text(entry[key]) for key in ("maintenance", "due_dates") if key in entry}
            keywords: Any = {key: entry[key] for key in ShopKeywords.__annotations__ if key in entry} | tables
            shops = [read_scenario(source, **keywords)]
        if "name" in entry:
            shops = [replace(s, name=_text(entry["name"]) + f"-{n}" * (len(shops) > 1)) for n, s in enumerate(shops, 1)]
        return shops

    def policy(self, entry: Any) -> Named:
        spec = _text(entry).strip()
        return resolve(str(self.folder / spec) if ".py:" in spec.lower() else spec)._replace(name=spec)


def read_design(path: Path) -> Design:
    text = decode(read_bytes(path), str(path))
    data = parse_toml(text.content, str(path))
    reader = _Reader(path)
    reader.attempt("", _table, data, KEYS)
    if data.get("format", STUDY_FORMAT) != STUDY_FORMAT:
        raise InputError.one(str(path), f"its format is {data['format']!r:.60}", f"Give a study, {STUDY_FORMAT}")
    shops = [shop for group in reader.each(data, "scenarios", [], reader.scenario) for shop in group]
    policies = reader.each(data, "policies", list(DEFAULT), reader.policy)
    planners = reader.each(data, "planners", [Options.planner], lambda spec: check_study_planner(_text(spec)))
    for key, names in (
        ("scenarios", [s.name for s in shops]),
        ("policies", [p.name for p in policies]),
        ("planners", planners),
    ):
        reader.unique(key, names)
    options = {key: data[key] for key in OPTION_KEYS if key in data}
    for key, value in options.items():
        reader.attempt(key, lambda setting: Options(**setting), {key: value})
    plans = reader.attempt("plans", whole, "", data.get("plans", 1), 1, MOST_PLANS)
    truths = reader.attempt("truths", _truths, data.get("truths")) or {}
    worlds = {
        (shop.name, name): reader.attempt(f"truth {name}", _world, shop, changes)
        for shop in shops
        for name, changes in truths.items()
    }
    if reader.problems:
        raise InputError(str(path), dict.fromkeys(reader.problems))
    return Design(
        str(data.get("name", path.stem)),
        {s.name: s for s in shops},
        policies,
        planners,
        truths,
        worlds,
        plans,
        options,
        text.notes,
    )


def _table(value: Any, keys: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError.one("", f"{value!r:.60} is not a table", "Give one with keys among " + ", ".join(keys))
    if unknown := [Problem(key, "there is no such key", suggest(key, keys)) for key in value if key not in keys]:
        raise InputError("", unknown)
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError.one("", f"{value!r:.60} is not text", "Write it in quotes")
    return value


def _generated(entry: Mapping[str, Any]) -> list[Scenario]:
    jobs, machines, length = (whole(key, entry.get(key), 1, most) for key, most in SIZES.items())
    check_size("generate", operations=jobs * length)
    seeds = entry.get("seeds", [0])
    return [
        generate(jobs, machines, length, whole("seeds", s, 0, 2**63))
        for s in (seeds if isinstance(seeds, list) else [seeds])
    ]


def _truths(given: Any) -> dict[str, dict[str, Any]]:
    if given is None:
        return {ASSUMED: {}}
    if not (isinstance(given, dict) and given and all(isinstance(changes, dict) for changes in given.values())):
        raise InputError.one(
            "", "it is not a table of named truths", "Write each as [truths.NAME], then lines like scale = 0.8"
        )
    return given


def _world(shop: Scenario, changes: Mapping[str, Any]) -> Scenario:
    factors = factors_of(shop, changes)
    if several := [factor.name for factor in factors if len(factor.values) > 1]:
        raise InputError.one("", "a truth has one value of it", "Write a truth for each", several[0])
    return truth(shop, factors, [factor.values[0] for factor in factors])
