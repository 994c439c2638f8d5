"""How often the intervals of `fit` hold the true parameters, on logs from the simulator and from known laws.

python -m benchmarks.fit_coverage [--experiments 1000] [--seed 0] [--only WORD]
python -m benchmarks.fit_coverage --example examples/failure-log.csv
"""

import argparse
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas

from benchmarks import known_logs
from benchmarks.known_logs import Part, Wearing
from benchmarks.metering import intervals
from scenarios.errors import InputError
from scenarios.plan import Activity, Plan
from scenarios.shop import Job, Machine, Operation, Scenario, Wear
from shopworn import text
from shopworn.commands.fit.api import fit
from shopworn.commands.fit.estimation.group import ALARM
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import stream

CONDITIONS = ("load", "speed")
TRUTH = {"shape": 2.4, "scale": 120.0, "beta[load]": 0.8, "beta[speed]": -0.5}
# Operations on each of four machines.
SIZES = {"short log": 10, "long log": 45}


class Coverage(NamedTuple):
    failures: float  # the mean for a log
    refused: int
    covered: dict[str, float]  # the share of fitted logs whose interval holds the truth
    median: dict[str, float]
    false_alarms: float  # the share of fitted logs in which the check of machines or of the power law warns


def workshop(operations: int, wear: Wear = Wear()) -> Simulation:  # noqa: B008
    """Four like machines that switch conditions at each operation, idle between some, and have PMs."""
    rng = np.random.default_rng(1)
    beta = tuple(TRUTH[f"beta[{name}]"] for name in CONDITIONS)
    machines = [Machine(f"M{k}", TRUTH["shape"], TRUTH["scale"], 6, 400, 15, 1000) for k in range(1, 5)]
    jobs, activities = [], []
    for machine in machines:
        clock = 0.0
        for _ in range(operations):
            duration, conditions = float(rng.integers(20, 61)), rng.uniform(-1, 1, 2).round(1) + 0.0
            step = Operation({machine.id: duration})
            jobs.append(Job(f"J{len(jobs) + 1}", (step,), beta=beta, conditions=tuple(conditions.tolist())))
            activities.append(Activity(machine.id, clock, jobs[-1].id, 1))
            clock += duration + rng.choice([0, 0, 25])
            if rng.random() < 0.3:
                activities.append(Activity(machine.id, clock))
                clock += machine.pm_time
    return Simulation(Scenario(tuple(machines), tuple(jobs), wear=wear), Plan(activities))


def failure_log(simulation: Simulation, seed: int, replication: int) -> pandas.DataFrame:
    trace = simulation.trace(stream(seed, "fit"), replication)
    rows = [(*row[:4], *row[4]) for row in intervals(simulation.truth.scenario, trace)]
    return pandas.DataFrame(rows, columns=["machine", "start (min)", "stop (min)", "status", *CONDITIONS])


def coverage(simulation: Simulation, experiments: int, seed: int) -> Coverage:
    failures, alarms, rows = [], [], []
    for replication in range(experiments):
        log = failure_log(simulation, seed, replication)
        failures.append((log["status"] == "failure").sum())
        try:
            group = fit(log, conditions=CONDITIONS).groups["all"]
        except InputError:
            continue
        rows.append([group.parameters()[name] for name in TRUTH])
        alarms.append(any(c.p_value < ALARM for c in (group.machines_alike, group.power_law_suits) if c))
    estimate, low, high, _ = np.array(rows).transpose(2, 0, 1)
    truth = np.array(list(TRUTH.values()))
    return Coverage(
        float(np.mean(failures)),
        experiments - len(rows),
        dict(zip(TRUTH, ((low <= truth) & (truth <= high)).mean(axis=0).tolist(), strict=True)),
        dict(zip(TRUTH, np.median(estimate, axis=0).tolist(), strict=True)),
        float(np.mean(alarms)),
    )


class Case(NamedTuple):
    """A way to draw a log, how it is fitted, and each group's true shape and scale."""

    draw: Callable[[np.random.Generator], pandas.DataFrame]
    options: Mapping[str, Any]
    truth: Mapping[str, tuple[float, float]]


def of_components(parts: list[Part], **options: Any) -> Case:
    """Nothing tells the fit what a repair does, or how old anything was."""
    truth = {f"{part.machine}: {part.name}": (part.shape, part.scale) for part in parts}
    until = known_logs.START + pandas.Timedelta(days=known_logs.DAYS)
    options = {"by": "machine,component", "law": parts[0].law, "until": until, **options}
    return Case(lambda rng: known_logs.work_orders(parts, rng), options, truth)


def likes(shapes: list[float], scales: list[float], pm_every: float | None, **keys: Any) -> list[Part]:
    pairs = enumerate(zip(shapes, scales, strict=True), 1)
    return [Part(f"M{number}", "spindle", shape, scale, pm_every, **keys) for number, (shape, scale) in pairs]


def of_pooled(shape: float, scale: float, law: str) -> Case:
    """Three like components with a PM every 8 weeks, which ends five lives in six."""
    case = of_components(likes([shape] * 3, [scale] * 3, 56, law=law), by="component", repairs="renew")
    return case._replace(truth={"spindle": (shape, scale)})


def of_lives(units: int, looks: tuple[float, ...] = ()) -> Case:
    law = known_logs.DISTRIBUTIONS["weibull"](2.5, scale=100)
    return Case(lambda rng: known_logs.lives(law, units, rng, looks), {"rows": "lifetimes"}, {"all": (2.5, 100)})


def of_readings(wearing: Wearing, machines: int, days: int) -> Case:
    options = {"readings": "wear", "fails_at": wearing.fails_at}
    truth = {"all": (wearing.shape, wearing.scale)}
    return Case(lambda rng: known_logs.readings(wearing, machines, days, rng), options, truth)


UNLIKE = [95.0, 115.0, 140.0, 170.0, 205.0]
CASES = {
    "components, alike, few failures": of_components(likes([2.5] * 5, [140.0] * 5, 56)),
    "components, lives differ twofold": of_components(likes([2.5] * 5, UNLIKE, 56)),
    "components, shapes differ too": of_components(likes([3.2, 1.8, 2.5, 3.0, 2.0], UNLIKE, 56)),
    "components, minimal repairs": of_components(likes([1.8] * 5, UNLIKE, 91, renews=False)),
    "components, no PMs": of_components(likes([3.0] * 5, UNLIKE, None)),
    "components, lognormal": of_components(likes([0.6] * 5, UNLIKE, 70, law="lognormal")),
    "pooled, Weibull": of_pooled(2.5, 110, "weibull"),
    "pooled, lognormal": of_pooled(0.5, 90, "lognormal"),
    "pooled, gamma": of_pooled(3.0, 38, "gamma"),
    "lives, 6 complete": of_lives(6),
    "lives, 20 seen at 4 inspections": of_lives(20, (30, 60, 90, 120)),
    "readings, exact": of_readings(Wearing(), machines=1, days=1000),
    "readings, noisy": of_readings(Wearing(noise=0.5), machines=2, days=1200),
}


class Held(NamedTuple):
    intervals: int
    failures: float  # the mean for a group
    refused: int
    shape: float  # the share of intervals that hold the truth
    scale: float


def held(case: Case, experiments: int, seed: int) -> Held:
    rng, rows, refused = np.random.default_rng(seed), [], 0
    for _ in range(experiments):
        try:
            groups = fit(case.draw(rng), **case.options).groups
        except InputError:
            refused += 1
            continue
        for name, group in groups.items():
            low, high = group.estimate.limits.T
            rows.append([group.failures, *((low <= case.truth[name]) & (case.truth[name] <= high))])
    failures, shape, scale = np.mean(rows, axis=0).tolist()
    return Held(len(rows), failures, refused, shape, scale)


def example(seed: int = 0) -> str:
    """The text of examples/failure-log.csv."""
    truth = ", ".join(f"{name} {value:g}" for name, value in TRUTH.items()).replace(",", ";")
    title = f"# Not real data: made by Shopworn's simulator with {truth}\n"
    return title + failure_log(workshop(SIZES["long log"]), seed, 0).round(2).to_csv(index=False, lineterminator="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--experiments", type=int, default=1000, help="logs of each size")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", metavar="WORD", help="the cases whose name holds this")
    parser.add_argument("--example", type=Path, metavar="FILE", help="write one long log, and measure nothing")
    arguments = parser.parse_args()
    if arguments.example:
        arguments.example.write_text(example(arguments.seed), encoding="utf-8")
        return
    began = time.perf_counter()
    for name, operations in (size for size in SIZES.items() if arguments.only in size[0]):
        found = coverage(workshop(operations), arguments.experiments, arguments.seed)
        print(
            f"{name}: {arguments.experiments:,} logs of {found.failures:.1f} failures on average, "
            f"{found.refused} refused, false alarms in {text.percent(found.false_alarms)}"
        )
        rows = [[k, f"{v:g}", text.number(found.median[k]), text.percent(found.covered[k])] for k, v in TRUTH.items()]
        print(text.table(["Parameter", "True", "Median", "Covered"], rows), end="\n\n")
    header, rows = ["Case", "Intervals", "Failures in each", "Logs refused", "Shape held", "Scale held"], []
    for name, case in (each for each in CASES.items() if arguments.only in each[0]):
        own = held(case, arguments.experiments, arguments.seed)
        shares = map(text.percent, (own.shape, own.scale))
        rows.append([name, f"{own.intervals:,}", f"{own.failures:.1f}", f"{own.refused:,}", *shares])
    print(text.table(header, rows), end="\n\n")
    error = 1.96 * (0.95 * 0.05 / arguments.experiments) ** 0.5
    print(f"Exact intervals would show 95 % ± {text.percent(error)}. {time.perf_counter() - began:.0f} s.")


if __name__ == "__main__":
    main()
