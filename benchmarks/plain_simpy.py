"""One fixed plan in plain SimPy, as one would write it without Shopworn: the baseline for the engines' speed.

python benchmarks/plain_simpy.py SCENARIO.json PLAN.json [REPLICATIONS]

It prints its replications per second. It follows docs/model.md with the default truths, and gives only the total cost.
"""

import json
import math
import random
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import simpy


class Step(NamedTuple):
    """An operation, or a PM if `operation` is None."""

    earliest: float
    duration: float
    multiplier: float = 1.0
    operation: tuple[str, int] | None = None
    previous: tuple[str, int] | None = None
    due: float = math.inf  # Only a job's last operation has one.
    tardiness_cost: float = 0.0


class Machine:
    def __init__(self, env: simpy.Environment, data: dict[str, Any], rng: random.Random) -> None:
        self.env, self.data, self.rng = env, data, rng
        self.shape, self.scale = data["shape"], data["scale"]
        self.age, self.multiplier, self.cost = data.get("age", 0.0), 1.0, 0.0
        self.threshold = rng.expovariate(1)  # the hazard that is left until the next failure

    def time_to_failure(self) -> float:
        hazard = (self.age / self.scale) ** self.shape + self.threshold / self.multiplier
        return max(0.0, self.scale * hazard ** (1 / self.shape) - self.age)

    def wear(self, duration: float) -> None:
        before = (self.age / self.scale) ** self.shape
        self.age += duration
        self.threshold -= self.multiplier * ((self.age / self.scale) ** self.shape - before)

    def fail(self, after: float) -> float:
        """Returns the time that the repair takes."""
        self.age += after
        self.threshold = self.rng.expovariate(1)
        self.cost += self.data["repair_cost"]
        return self.data["repair_time"]

    def idle(self, earliest: float, previous: simpy.Event | None) -> Iterator[simpy.Event]:
        env = self.env
        while (waiting := previous is not None and not previous.triggered) or env.now < earliest:
            began, life = env.now, self.time_to_failure()
            if waiting:
                yield previous | env.timeout(life)
                failed = not previous.triggered
            else:
                failed = life < earliest - began
                yield env.timeout(life if failed else earliest - began)
                earliest = earliest if failed else 0.0
            if failed:
                yield env.timeout(self.fail(life))
            else:
                self.wear(env.now - began)

    def work(self, steps: list[Step], ended: dict[tuple[str, int], simpy.Event]) -> Iterator[simpy.Event]:
        env = self.env
        # It is off until its first activity starts.
        yield env.timeout(steps[0].earliest)
        if steps[0].previous:
            yield ended[steps[0].previous]
        for earliest, left, multiplier, operation, previous, due, tardiness_cost in steps:
            yield from self.idle(earliest, ended.get(previous))
            if operation is None:
                yield env.timeout(left)
                self.age = 0.0
                self.cost += self.data["pm_cost"]
                continue
            self.multiplier = multiplier
            while (life := self.time_to_failure()) < left:
                yield env.timeout(life)
                yield env.timeout(self.fail(life))
                left -= life
            yield env.timeout(left)
            self.wear(left)
            ended[operation].succeed()
            if env.now > due:
                self.cost += tardiness_cost * (env.now - due)


class Shop:
    def __init__(self, scenario_file: Path, plan_file: Path) -> None:
        scenario, plan = (json.loads(path.read_text(encoding="utf-8")) for path in (scenario_file, plan_file))
        self.machines = {machine["id"]: machine for machine in scenario["machines"]}
        self.jobs = {job["id"]: job for job in scenario["jobs"]}
        self.steps: dict[str, list[Step]] = {id: [] for id in self.machines}
        for activity in sorted(plan["activities"], key=lambda activity: activity["start"]):
            self.steps[activity["machine"]].append(self.step(activity))
        self.operations = [step.operation for steps in self.steps.values() for step in steps if step.operation]
        loads = [sum(step.duration for step in steps if step.operation) for steps in self.steps.values()]
        self.balance_cost = scenario["balance_cost"] * statistics.stdev(loads)

    def step(self, activity: dict[str, Any]) -> Step:
        if activity.get("pm"):
            return Step(activity["start"], self.machines[activity["machine"]]["pm_time"])
        job, number = self.jobs[activity["job"]], activity["operation"]
        operation = job["operations"][number - 1]
        conditions = operation.get("conditions", job["conditions"])
        return Step(
            earliest=max(activity["start"], job.get("release", 0.0)),
            duration=operation["times"][activity["machine"]],
            multiplier=math.exp(sum(beta * value for beta, value in zip(job["beta"], conditions, strict=True))),
            operation=(job["id"], number),
            previous=(job["id"], number - 1) if number > 1 else None,
            due=job["due"] if number == len(job["operations"]) else math.inf,
            tardiness_cost=job["tardiness_cost"],
        )

    def total_cost(self, rng: random.Random) -> float:
        """Of one replication."""
        env = simpy.Environment()
        ended = {operation: env.event() for operation in self.operations}
        machines = {id: Machine(env, data, rng) for id, data in self.machines.items() if self.steps[id]}
        for id, machine in machines.items():
            env.process(machine.work(self.steps[id], ended))
        env.run()
        return self.balance_cost + sum(machine.cost for machine in machines.values())


if __name__ == "__main__":
    shop, rng = Shop(Path(sys.argv[1]), Path(sys.argv[2])), random.Random(0)
    count, began = int(sys.argv[3]) if len(sys.argv) > 3 else 1000, time.perf_counter()
    for _ in range(count):
        shop.total_cost(rng)
    print(count / (time.perf_counter() - began))
