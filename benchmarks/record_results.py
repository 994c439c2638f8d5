"""Runs every command and public function with fixed seeds, and leaves what they print and save in a folder.

`same_results` runs this program on two revisions, so it uses only the public API and imports no other benchmark.
"""

import contextlib
import dataclasses
import functools
import importlib.util
import io
import itertools
import json
import os
import runpy
import shlex
import sys
import traceback
from pathlib import Path
from typing import Any

import pandas

import shopworn
from shopworn import Scenario

SHOP, PLAN, SAVED = "../shop.json", "../plan.json", "../saved/0.1"
MEDDLING = "../meddling.py:Meddling"
FIXED = ["run-to-failure", "periodic", "right-shift", "left-shift", "partial-reschedule:react=false"]
REACTING = ["partial-reschedule:evaluations=60", "feedback:evaluations=60", "condition-based", MEDDLING]
QUICK = "--effort 0.01 --workers 1"
STUDY = """format = "shopworn-study/1"
replications = 40
scenarios = ["tiny", { generate = { jobs = 4, machines = 3, operations = 3, seeds = [1, 2] } }]
policies = ["run-to-failure", "right-shift", "left-shift"]
planners = ["dpso-vns", "ga"]
[truths.assumed]
[truths.short-life]
scale = 0.8
"""
TABLES = {
    "Comparison": "best tied ranking table differences replications plans runs",
    "Validation": "on_time cost passed jobs machines criticality suggestions improved_plan trace",
    "Stress": "cells turns regret",
    "Tuning": "value curve",
    "Study": "table tests",
    "Planned": "plan value table",
    "Intervals": "machines table",
    "Fit": "parameters table curves scenario",
}


def write(name: str, text: str) -> None:
    with Path(f"{name}.txt").open("a", encoding="utf-8") as file:
        print(text, file=file)


def command(name: str, line: str) -> None:
    out, err, status = io.StringIO(), io.StringIO(), None
    sys.argv = ["shopworn", *shlex.split(line)]
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            runpy.run_module("shopworn", run_name="__main__")
        except SystemExit as leaving:
            status = leaving.code
    # Progress comes by the clock, so only an error is kept of standard error.
    error = "".join(err.getvalue().partition("Error:")[1:])
    write(name, f"$ shopworn {line}\n{out.getvalue()}{error}exit status {status or 0}")


def in_full(value: Any) -> str:
    if isinstance(value, pandas.DataFrame | pandas.Series):
        return str(value.to_csv())
    if isinstance(value, shopworn.Run):
        return f"{value}\n{value.cost!r}\n{in_full(value.events)}"
    if isinstance(value, shopworn.Plan):
        return "\n".join(map(repr, [*value, *value.notes]))
    if isinstance(value, dict):
        return "\n".join(f"{key}:\n{in_full(item)}" for key, item in value.items())
    if isinstance(value, Scenario):
        return json.dumps(dataclasses.asdict(value), indent=1, default=str)
    return repr(value)


def result(name: str, value: Any) -> None:
    """What a result prints, its summary and its attributes."""
    write(name, f"{value}\n{json.dumps(value.summary(), indent=1)}")
    for attribute in TABLES[type(value).__name__].split():
        write(name, f"{attribute}:\n{in_full(getattr(value, attribute))}")


@functools.cache
def truths() -> dict[str, Scenario]:
    shop, truths = (json.loads(Path(path).read_text(encoding="utf-8")) for path in (SHOP, "../truths.json"))
    for name, changes in truths.items():
        Path(f"../{name}.json").write_text(json.dumps(shop | changes), encoding="utf-8")
    return {name: shopworn.read_scenario(f"../{name}.json") for name in truths}


def simulate() -> None:
    for (name, shop), policy in itertools.product(truths().items(), ["plan", *REACTING]):
        for replication in (0, 1):
            write(name, f"{policy}\n{in_full(shopworn.simulate(shop, PLAN, policy, replication=replication, seed=3))}")
    reacting = "robust:react=true:effort=0.002:evaluations=60"
    write("robust", in_full(shopworn.simulate(SHOP, PLAN, reacting, replication=1)))


def engines() -> None:
    for name, shop in truths().items():
        for engine in ("simpy", "auto"):
            compared = shopworn.compare(shop, "plan", PLAN, replications=40, engine=engine, workers=1)
            write(f"{name}-{engine}", in_full(compared.replications) + json.dumps(compared.summary(), indent=1))


def planners() -> None:
    shops = {"shop": shopworn.read_scenario(SHOP), "generated": shopworn.generate(6, 5, 4, seed=2)}
    names = ["dpso-vns", "dpso", "vns", "ga", "jaya", "vns:neighbourhoods=paper:dispatched=0"]
    for (name, shop), planner, objective in itertools.product(shops.items(), names, ("cost", "makespan")):
        planned = shopworn.plan(shop, planner=planner, objective=objective, effort=0.01, seed=1, workers=1)
        result(f"{name}-{planner.replace(':', '-')}-{objective}", planned)
    for name in ("held", "paused", "kijima-1", "durations"):
        shop = truths()[name]
        result(f"robust-{name}", shopworn.plan(shop, planner="robust", effort=0.005, workers=1, replications=50))
    command("cvar", f"plan tiny --planner robust:cvar=0.9 {QUICK} --replications 50 --out cvar.csv --json")
    command("makespan", f"plan ../shop.fjs --objective makespan {QUICK} --out makespan.xlsx")
    if importlib.util.find_spec("ortools"):
        for objective in ("cost", "makespan"):
            command("cp-sat", f"plan ../shop.fjs --planner cp-sat --objective {objective} --workers 1 --effort 0.1")


def policies() -> None:
    shops = {name: truths()[name] for name in ("held", "baseline", "paused", "kijima-1", "crew")}
    shops["generated"] = shopworn.generate(6, 5, 4, seed=2)
    for (name, shop), policy in itertools.product(shops.items(), [*FIXED, "feedback", "condition-based", "robust"]):
        planned = shopworn.plan(shop, policy=policy, effort=0.005, workers=1, replications=2)
        result(f"{name}-{policy.replace(':', '-')}", planned)
    command("powertrain", f"plan powertrain --policy feedback:react=false {QUICK} --replications 50 --out plan.json")


def compare() -> None:
    command("all", f"compare {SHOP} --policies {','.join(FIXED + REACTING)} {QUICK} --replications 12 --out all")
    line = f"compare tiny --policies right-shift,left-shift,run-to-failure {QUICK} --replications 100"
    for name, flags in {"plans": "--plans 3", "precision": "--precision 3%", "select": "--select-best 4%"}.items():
        command(name, f"{line} {flags}")
        command(name, f"{line} {flags} --json --seed 1")
    result("loaded", shopworn.load("all"))
    command("errors", "compare tiny --policies left-shfit")
    command("errors", "compare tiny --replications 0")


def validate() -> None:
    command("risk", f"validate {SHOP} {PLAN} --replications 400 --workers 1 --trace 3 --require-on-time 0.9 --out risk")
    result("loaded", shopworn.load("risk"))
    result("crew", shopworn.validate(truths()["crew"], PLAN, replications=30, suggestions=1, workers=1))
    command("precision", f"validate {SHOP} {PLAN} --precision 3% --confidence 0.8 --suggestions 0 --workers 1 --json")
    command("errors", f"validate tiny {SAVED}/plan.json")


def stress() -> None:
    line = f"--policies left-shift,run-to-failure {QUICK} --replications 60"
    command("grid", f"stress tiny --vary scale=0.5,1,3 --vary repair_time=0.5,2 {line} --replan --out grid")
    result("loaded", shopworn.load("grid"))
    command("battery", f"stress {SHOP} --plan {PLAN} --workers 1 --replications 20 --json")
    if importlib.util.find_spec("SALib"):
        flags = "--vary scale@M2=0.7,1.3 --vary pm_time=1,3 --sobol --sobol-samples 8"
        command("sobol", f"stress tiny {flags} {line} --json")
        command("sobol", f"stress tiny {flags} {line}")


def tune() -> None:
    command("range", f"tune tiny --vary interval=8..60 {QUICK} --replications 100 --out range")
    result("loaded", shopworn.load("range"))
    policy = "../hazard_limit.py:HazardLimit"
    result("values", shopworn.tune(SHOP, policy, {"limit": [0.1, 0.4]}, PLAN, replications=20, workers=1))


def run() -> None:
    Path("study.toml").write_text(STUDY, encoding="utf-8")
    command("study", f"run study.toml {QUICK} --out study")
    result("loaded", shopworn.load("study"))


def report() -> None:
    for name in ("compare", "validate", "stress", "tune", "run"):
        result(name, shopworn.load(f"{SAVED}/{name}"))
    command("report", f"report {SAVED}/compare --out again")


def intervals() -> None:
    command("powertrain", "intervals powertrain")
    command("shop", f"intervals {SHOP} --plan {PLAN} --json --out intervals.json")
    for name, shop in truths().items():
        result(name, shopworn.intervals(shop, PLAN))


def fit() -> None:
    command("conditions", "fit ../failure-log.csv --conditions load,speed --out fitted")
    command("into", "fit ../failure-log.csv --into tiny --out fitted.json --json")
    command("drawn", f"compare fitted.json --policies left-shift --draw-parameters {QUICK} --replications 50 --json")
    result("machines", shopworn.fit("../failure-log.csv", by="machine", conditions="load"))
    days = itertools.accumulate(3 + 7 * n % 11 for n in range(40))
    dates = [str(pandas.Timestamp("2024-01-01") + pandas.Timedelta(days=day)) for day in days]
    log = pandas.DataFrame({"machine": ["A", "B"] * 20, "date": dates, "event": (["failure"] * 4 + ["PM"]) * 8})
    result("events", shopworn.fit(log, unit="h", hours_per_day=16))


def files() -> None:
    for path in ("shop.xlsx", "tables", "shop.json"):
        command("init", f"init {path}")
    for n, source in enumerate(("shop.xlsx", "tables", SHOP, "../shop.fjs", f"{SAVED}/shop.toml", "powertrain")):
        for suffix in ("json", "toml", "xlsx"):
            command("convert", f"convert {source} {n}.{suffix}")
        write("read", in_full(shopworn.read_scenario(f"{n}.xlsx")))
    command("convert", "convert ../shop.fjs defaults.json --default shape=3 --default due=none --json")
    for suffix in ("csv", "xlsx", "json"):
        command("convert", f"convert {SHOP} plan.{suffix} --plan {PLAN}")
        write("read", in_full(shopworn.read_plan(f"plan.{suffix}", shopworn.read_scenario(SHOP))))
    operations = pandas.DataFrame({"job": list("AAB"), "operation": [1, 2, 1], "machine": list("XYX"), "time": 5})
    shopworn.write_scenario(shopworn.scenario_from_tables(operations), "tables.json")
    shopworn.write_scenario(shopworn.generate(4, 3, (2, 3, 4, 2), seed=5), "generated.toml")
    shopworn.write_plan(shopworn.read_plan(PLAN, shop := shopworn.read_scenario(SHOP)), shop, "written.csv")
    builder = shopworn.ShopBuilder("built", balance_cost=2)
    builder.machine("A", shape=2, scale=40)
    builder.job("J", {"A": 4}, {"A": 6}, due=9)
    write("read", in_full(builder.build()))
    Path("bad.json").write_text(Path(SHOP).read_text(encoding="utf-8").replace('"scale"', '"scael"'), encoding="utf-8")
    for source in ("bad.json", "missing.xlsx", "../failure-log.csv"):
        command("errors", f"convert {source} never.json")


PARTS = [simulate, engines, planners, policies, compare, validate, stress, tune, run, report, intervals, fit, files]

if __name__ == "__main__":
    assert Path(shopworn.__file__).parent.parent == Path(os.environ["PYTHONPATH"]), shopworn.__file__
    folder, by_name = Path.cwd(), {part.__name__: part for part in PARTS}
    for chosen in sys.argv[1:]:
        (folder / chosen).mkdir()
        with contextlib.chdir(folder / chosen):
            try:
                by_name[chosen]()
            except Exception:
                write("crash", traceback.format_exc())
