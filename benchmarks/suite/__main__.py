"""Searches for better solutions of the frozen instances, and stores those that clearly are.

A stored solution is replaced only by one that beats it by two standard errors on fresh draws, so each run can only
improve the suite. The stored cost is then simulated on the evaluation draws, which no search or choice has seen.
"""

import argparse
import json
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.suite import instances
from benchmarks.suite.bounds import lower_bound
from benchmarks.suite.searches import Candidate, Search, clearly_less
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.schema import checked, plan_to_data, scenario_to_data
from scenarios.shop import Scenario
from shopworn.commands.benchmark.suite import FOLDER, INDEX, Instance, Solution, Suite
from shopworn.records import to_data
from shopworn.stats.estimates import VOID, of_values
from shopworn.studies.experiment import evaluation_key
from shopworn.studies.run_times import operation_count

NAME = "shopworn-suite/1"
FIRST_SEED = 101
# A climb judges its moves on this share of an instance's replications.
CLIMB_SHARE = 0.1


def write(name: str, data: dict) -> None:
    """With a line for each machine, job or activity."""

    def lines(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"  {json.dumps(entry)}" for entry in value) + "\n ]"
        return json.dumps(value)

    (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
    body = ",\n".join(f" {json.dumps(key)}: {lines(value)}" for key, value in data.items())
    (FOLDER / name).write_text(f"{{\n{body}\n}}\n", encoding="utf-8")


def every_instance() -> list[Instance]:
    """Those of the index; any other is generated, and has no solution yet."""
    known = {each.name: each for each in Suite.read().instances} if (FOLDER / INDEX).exists() else {}
    names = [(tier, name) for tier, own in instances.TIERS.items() for name in own]
    return [known.get(name) or generated(name, tier, seed) for seed, (tier, name) in enumerate(names, FIRST_SEED)]


def generated(name: str, tier: str, seed: int) -> Instance:
    if not (FOLDER / (file := f"instances/{name}.json")).exists():
        write(file, scenario_to_data(checked(instances.made(name, seed), name)))
    shop = read_scenario(FOLDER / file)
    return Instance(
        name=name,
        tier=tier,
        long_run=shop.demand is not None,
        operations=round(operation_count(shop)),
        machines=len(shop.machines),
        seed=seed,
        replications=instances.REPLICATIONS[tier][shop.demand is not None],
        bound=None,
        best=Solution(policy="", file=None, cost=VOID, search_seconds=0.0),
    )


def stored(instance: Instance, shop: Scenario) -> Candidate | None:
    best = instance.best
    if best.policy == "plan":
        return Candidate(read_plan(FOLDER / str(best.file), shop))
    programme = read_scenario(shop, programme=FOLDER / best.file).programme if best.file else ()
    return Candidate.rule(best.policy, programme) if best.policy else None


def challengers(search: Search, best: Candidate | None, seconds: float) -> Iterator[Candidate]:
    """One search starts anew, and one goes on from the best."""
    shop = search.shop
    if shop.demand:
        starts = [*search.first_rules(), *filter(None, [best])]
        yield from (search.climbed(start, seconds / len(starts)) for start in starts)
        return
    # The robust planner simplifies crews and components. Only a programme can inspect.
    has_components = any(machine.components for machine in shop.machines)
    climbing = seconds * (0.25 if has_components else 0.1 if shop.crews else 0.0)
    if has_components:
        yield search.climbed(best if best and not best.plan else search.first_rules()[-1], climbing)
        seconds -= climbing
    starts = [None, *([best.plan] if best and best.plan else [])]
    for start in starts:
        yield (annealed := search.annealed(start, (seconds - climbing) / len(starts)))
        if climbing:
            yield search.climbed(annealed, climbing / len(starts))


def improved(instance: Instance, seconds: float) -> Instance:
    shop, rng = instance.scenario(), np.random.default_rng([instance.seed, round(1000 * instance.best.search_seconds)])
    search, best = Search(shop, round(CLIMB_SHARE * instance.replications), rng), stored(instance, shop)
    began = time.process_time()
    for challenger in challengers(search, best, seconds) if seconds else ():
        key, count = int(rng.integers(2**62)), instance.replications
        if best is None or clearly_less(challenger.costs(shop, key, count), best.costs(shop, key, count), errors=2):
            best = challenger
    assert best
    spent = round(instance.best.search_seconds + time.process_time() - began, 1)
    file = f"best-known/{instance.name}.json" if best.plan or best.programme else None
    if best.plan and file:
        write(file, plan_to_data(best.plan))
    elif file:
        write(file, {"programme": scenario_to_data(replace(shop, programme=best.programme))["programme"]})
    else:
        (FOLDER / f"best-known/{instance.name}.json").unlink(missing_ok=True)
    cost = of_values(best.costs(shop, evaluation_key(instance.seed), instance.replications))
    cost = cost.scaled(1 / (shop.demand.horizon - (shop.demand.warm_up or 0.0))) if shop.demand else cost
    solution = Solution(policy=best.policy, file=file, cost=cost, search_seconds=spent)
    return replace(instance, best=solution, bound=instance.bound or lower_bound(shop))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.suite", description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="roughly, of processor time for each instance")
    parser.add_argument("--instances", default="*", help="names, in which * stands for anything")
    arguments, every = parser.parse_args(), every_instance()
    for instance in Suite(NAME, every).named(arguments.instances):
        began = time.process_time()
        every[every.index(instance)] = better = improved(instance, arguments.seconds)
        write(INDEX, to_data(Suite(NAME, [each for each in every if each.best.policy])))
        figures = f"{instance.best.cost.mean:.6g} -> {better.best.cost.mean:.6g}, bound {better.bound or 0:.6g}"
        print(f"{instance.name}: {figures}, {better.best.policy} ({time.process_time() - began:.0f} s)", flush=True)


if __name__ == "__main__":
    main()
