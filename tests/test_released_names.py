"""A program written for a release keeps working: its names, arguments and flags may be added to, and never lost.

The lists in data/released were recorded from 6c987df, and those in its folder 797542f from that revision. They leave
out `Run.of` and the constructor of `ShopView`, whose arguments no program can make from public names.
"""

import dis
import functools
import inspect
import json
import re
from dataclasses import is_dataclass, replace
from pathlib import Path

import pandas as pd
import pytest

import shopworn
from tests.commands import run_command

DATA = Path(__file__).parent / "data" / "released"
SHOP, PLAN = DATA / "shop.json", DATA / "plan.json"
RELEASES = {"6c987df": DATA, "797542f": DATA / "797542f"}
PROTOCOLS = {"__iter__", "__len__", "__getitem__", "__contains__"}


def recorded(file, section=None):
    """A case for each entry of each release's list: its name, and what was released."""
    for release, folder in RELEASES.items():
        entries = json.loads((folder / f"{file}.json").read_text())
        for name, released in (entries[section] if section else entries).items():
            yield pytest.param(name, released, id=f"{release}-{name}")


def shown(default):
    """A dataclass with all its defaults may gain fields."""
    return f"{type(default).__name__}()" if is_dataclass(default) and default == type(default)() else repr(default)


def arguments(function):
    """As in a definition: `name` or `name=default`, and `*` before those that must be named."""
    found = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD) and "*" not in found:
            found.append("*")
        marks = {parameter.VAR_POSITIONAL: "*rest", parameter.VAR_KEYWORD: "**", parameter.POSITIONAL_ONLY: "/"}
        default = "" if parameter.default is parameter.empty else f"={shown(parameter.default)}"
        found.append(marks.get(parameter.kind, name) + default)
    return found


def attributes(cls):
    """A class's public fields, methods and properties, and what its constructor sets."""
    names = {*dir(cls), *getattr(cls, "__dataclass_fields__", ())}
    if inspect.isfunction(cls.__init__):
        names |= {step.argval for step in dis.get_instructions(cls.__init__) if step.opname == "STORE_ATTR"}
    return {name for name in names if not name.startswith("_") or name in PROTOCOLS}


def losses(released, present):
    """What a call that suits the `released` arguments would miss in the `present` ones."""

    def suits(old, new):
        return old == new or ("=" not in old and new.startswith(f"{old}="))

    positional = released[: [*released, "*"].index("*")]
    lost = [old for old, new in zip(positional, present + [""] * len(positional), strict=False) if not suits(old, new)]
    named = [old for old in released[len(positional) + 1 :] if old != "**"]  # `**` is tried by calls, below.
    lost += [old for old in named if not any(suits(old, new) for new in present)]
    return lost + [f"{new} is required" for new in present if new.isidentifier() and new not in released]


def assert_kept(thing, released):
    if "arguments" in released:
        assert losses(released["arguments"], arguments(thing)) == []
    if "attributes" in released:
        assert set(released["attributes"]) - attributes(thing) == set()
    for method, theirs in released.get("methods", {}).items():
        assert losses(theirs, arguments(getattr(thing, method))) == [], method
    assert set(released.get("bases", ())) <= {base.__name__ for base in getattr(thing, "__mro__", ())}


@pytest.mark.parametrize(("name", "released"), list(recorded("names", "exported")))
def test_a_name_keeps_its_arguments_and_attributes(name, released):
    assert name in shopworn.__all__
    assert_kept(getattr(shopworn, name), released)


@functools.cache
def reached_classes():
    """The classes that are not exported, but whose instances a program is handed."""
    with pytest.raises(shopworn.InputError) as refused:
        shopworn.read_scenario("no such shop")
    log = pd.DataFrame({"machine": "A", "time": [9, 16, 21, 25, 28, 30, 33], "status": "failure"})
    return {
        "InputError.problems": type(refused.value.problems[0]),
        "Fit.groups": type(next(iter(shopworn.fit(log, clock="total").groups.values()))),
        "Run.log": type(shopworn.simulate(SHOP, PLAN).log[0]),
    }


@pytest.mark.parametrize(("name", "released"), list(recorded("names", "reached")))
def test_what_results_hold_keeps_its_attributes(name, released):
    assert_kept(reached_classes()[name], released)


@pytest.mark.parametrize(
    ("present", "lost"),
    [
        ("a b=1 c=2 * d=3 e=4", []),
        ("a=0 b=1 d=3", []),
        ("b=1 a * d=3", ["a", "b=1"]),
        ("a * b=1 d=3", ["b=1"]),
        ("a b=2 *", ["b=1", "d=3"]),
        ("a b=1 * d=3 e", ["e is required"]),
    ],
)
def test_only_additions_are_no_loss(present, lost):
    assert losses(["a", "b=1", "*", "d=3"], present.split()) == lost


STUDY = 'format = "shopworn-study/1"\nscenarios = ["tiny"]\npolicies = ["run-to-failure"]\neffort = 0.01\n'
TABLE = pd.DataFrame({"job": ["J"], "operation": 1, "machine": "A", "time": 4})
ACTUALS = pd.DataFrame({"machine": ["M2"], "job": "P1", "operation": 1, "start": 0, "end": None})
CALLS = {
    "compare": lambda **keywords: shopworn.compare(SHOP, "plan", PLAN, **keywords).summary(),
    "validate": lambda **keywords: shopworn.validate(SHOP, PLAN, suggestions=0, **keywords).summary(),
    "stress": lambda **keywords: shopworn.stress(SHOP, {"scale": [0.9]}, "plan", PLAN, **keywords).summary(),
    "tune": lambda **keywords: shopworn.tune(SHOP, "periodic", {"interval": [20, 30]}, PLAN, **keywords).summary(),
    "run": lambda **keywords: shopworn.run("study.toml", **keywords).summary(),
    "convert": lambda **keywords: shopworn.convert(SHOP, f"{len(keywords)}.json", **keywords).scenario,
    "read_scenario": lambda **keywords: shopworn.read_scenario(SHOP, **keywords),
    "read_plan": lambda **keywords: shopworn.read_plan(PLAN, SHOP, **keywords),
    "intervals": lambda **keywords: shopworn.intervals(SHOP, PLAN, **keywords).summary(),
    "plan": lambda **keywords: shopworn.plan(SHOP, effort=0.01, check=False, workers=1, **keywords).plan,
    "advance": lambda **keywords: shopworn.advance(SHOP, PLAN, ACTUALS, 5, **keywords).summary(),
    "ShopBuilder": lambda **keywords: shopworn.ShopBuilder(**keywords).machine("A").job("J", {"A": 4}).build(),
    "scenario_from_tables": lambda **keywords: replace(shopworn.scenario_from_tables(TABLE, **keywords), notes=()),
}


@pytest.mark.parametrize(("name", "released"), list(recorded("keywords")))
def test_further_keywords_are_taken_and_keep_their_defaults(name, released, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(STUDY)
    assert CALLS[name](**released) == CALLS[name]()


def positionals(printed):
    """The arguments in a usage line. Those in brackets may be left out."""
    usage = printed.partition("[OPTIONS]")[2].partition("\n\n")[0]
    return [re.sub(r"[{}]", "", word) for word in usage.split()]


@pytest.mark.parametrize(("name", "released"), list(recorded("commands")))
def test_a_command_keeps_its_arguments_and_flags(name, released):
    # The whole line is parsed before the help is shown, and a flag that is unknown or of another kind is refused.
    flags = [*released["switches"], *(f"{flag}=1" for flag in released["options"])]
    status, printed, error = run_command(f"{name} --help {' '.join(flags)}")
    assert (status or 0, error) == (0, "")
    # An argument may become optional, which the usage line shows in brackets.
    present = positionals(printed)[: len(released["arguments"])]
    assert all(new in (old, f"[{old}]") for old, new in zip(released["arguments"], present, strict=True))
    assert run_command(f"{name} --help --no-such-flag")[0] == 2
