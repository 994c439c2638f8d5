"""The entries of a study's lists of scenarios, policies and planners. Paths count from `folder`."""

import glob
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from optimizer.planners.own import NamedPlanner, OwnPlanner
from policies.lookup import Named, resolve
from scenarios.bundled import BUNDLED, bundled
from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.limits import MACHINES, OPERATIONS, check_size
from scenarios.formats.read import ShopKeywords, read_scenario
from scenarios.generate import generate
from scenarios.shop import Scenario
from shopworn.studies.options import study_planner, whole

SCENARIO_KEYS = ("file", "generate", "name", *ShopKeywords.__annotations__)
SIZES = {"jobs": OPERATIONS, "machines": MACHINES, "operations": OPERATIONS}


def scenarios_of(entry: Any, folder: Path) -> list[Scenario]:
    if isinstance(entry, Scenario):
        return [read_scenario(entry)]
    entry = {"file": os.fspath(entry)} if isinstance(entry, str | os.PathLike) else table(entry, SCENARIO_KEYS)
    if ("file" in entry) == ("generate" in entry):
        raise InputError.one("", "an entry needs either `file` or `generate`", "Give one of them")
    shops = _read(entry, folder) if "file" in entry else _generated(table(entry["generate"], (*SIZES, "seeds")))
    if "name" not in entry:
        return shops
    name, several = text(entry["name"]), len(shops) > 1
    return [replace(shop, name=name + f"-{number}" * several) for number, shop in enumerate(shops, 1)]


def policy_of(entry: Any, folder: Path, name: str | None = None) -> Named:
    found = resolve(_from(folder, entry))
    return found._replace(name=name or (entry.strip() if isinstance(entry, str) else found.name))


def planner_of(entry: Any, folder: Path, name: str | None = None) -> NamedPlanner:
    found = study_planner(_from(folder, entry))
    if isinstance(found, OwnPlanner):
        return replace(found, name=name or (entry.strip() if isinstance(entry, str) else found.name))
    if name not in (None, found):
        raise InputError.one(str(name), "a bundled planner is known by its spec", f"Call it {found}")
    return found


def table(value: Any, keys: Sequence[str]) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError.one("", f"{value!r:.60} is not a table", "Give one with keys among " + ", ".join(keys))
    if unknown := [Problem(key, "there is no such key", suggest(str(key), keys)) for key in value if key not in keys]:
        raise InputError("", unknown)
    return dict(value)


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError.one("", f"{value!r:.60} is not text", "Write it in quotes")
    return value


def _from(folder: Path, entry: Any) -> Any:
    """A class or an instance as it is, and a spec with the path of its file, if it has one."""
    if not isinstance(entry, str | int | float | list | dict):
        return entry
    spec = text(entry).strip()
    return str(folder / spec) if ".py:" in spec.lower() else spec


def _read(entry: Mapping[str, Any], folder: Path) -> list[Scenario]:
    tables = {key: folder / text(entry[key]) for key in ("maintenance", "due_dates", "programme") if key in entry}
    keywords: Any = {key: entry[key] for key in ShopKeywords.__annotations__ if key in entry} | tables
    if (file := text(entry["file"])) in BUNDLED:
        return [read_scenario(bundled(file), **keywords)]
    paths = _matches(file, folder)
    shops = [read_scenario(path, **keywords) for path in paths]
    if len({shop.name for shop in shops}) == len(shops):
        return shops
    # A user cannot name the files of a pattern one by one, so their paths tell them apart.
    common = os.path.commonpath(paths)
    names = [path.relative_to(common).with_suffix("").as_posix() for path in paths]
    return [replace(shop, name=name) for shop, name in zip(shops, names, strict=True)]


def _matches(pattern: str, folder: Path) -> list[Path]:
    """With mk2 before mk10. The name of a file that exists is no pattern, whatever it holds."""
    if glob.escape(pattern) == pattern or (folder / pattern).exists():
        return [folder / pattern]
    if not (found := glob.glob(pattern, root_dir=folder, recursive=True)):  # noqa: PTH207 - it may be absolute
        raise InputError.one(pattern, "no file matches it", f"Check the pattern, which counts from {folder}")
    return [folder / name for name in sorted(found, key=_natural)]


def _natural(name: str) -> list[str | int]:
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", name))]


def _generated(entry: Mapping[str, Any]) -> list[Scenario]:
    jobs, machines, length = (whole(key, entry.get(key), 1, most) for key, most in SIZES.items())
    check_size("generate", operations=jobs * length)
    seeds = entry.get("seeds", [0])
    seeds = seeds if isinstance(seeds, list | tuple | range) else [seeds]
    return [generate(jobs, machines, length, whole("seeds", seed, 0, 2**63)) for seed in seeds]
