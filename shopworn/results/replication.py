"""Single replications, event by event."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from policies.lookup import AS_GIVEN, resolve
from policies.preparing import prepare
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.tables import csv_file
from scenarios.shop import Scenario
from shopworn import text
from shopworn.studies.experiment import Sample, System
from shopworn.studies.options import MOST_REPLICATIONS, whole
from sim.metrics import TOTAL_COST
from sim.policy import Context
from sim.simpy_engine.shop import LogEntry
from sim.streams import EVALUATION, stream
from sim.timeline import check_hazard

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

# The runs that a report shows, by the share of replications that cost no more.
SHOWN = {"typical": 0.5, "bad": 0.95}


@dataclass(frozen=True, repr=False)
class Run:
    """One replication."""

    scenario: Scenario
    replication: int
    log: tuple[LogEntry, ...]

    @classmethod
    def of(cls, system: System, key: int, replication: int) -> "Run":
        return cls(system.belief, replication, tuple(system.simulation().trace(key, replication)))

    @classmethod
    def from_data(cls, scenario: Scenario, data: dict[str, Any]) -> "Run":
        log = (LogEntry(*row) for row in data["events"])
        return cls(scenario, data["replication"], tuple(e._replace(age=math.nan) if e.age is None else e for e in log))

    @property
    def cost(self) -> float:
        return math.fsum(entry.cost for entry in self.log)

    @property
    def events(self) -> "pandas.DataFrame":
        """The event log. Its costs add up to the run's total."""
        import pandas

        return pandas.DataFrame(self.log, columns=LogEntry._fields).astype({"operation": "Int64"})

    def plot(self) -> "Figure":
        from shopworn.reports.gantt import gantt, run_panel

        return gantt(self.scenario, [run_panel(self, f"Replication {self.replication}")])

    def to_data(self) -> dict[str, Any]:
        rows = [[*entry[:5], None if math.isnan(entry.age) else entry.age, entry.cost] for entry in self.log]
        return {"replication": self.replication, "events": rows}

    def cells(self) -> text.Cells:
        rows = [
            [
                text.number(e.time, 4),
                e.machine or "",
                e.event,
                f"{e.job}.{e.operation}" * bool(e.job),
                text.number(e.age),
                text.number(e.cost),
            ]
            for e in self.log
        ]
        return ["Time", "Machine", "Event", "Operation", "Age", "Cost"], rows

    def csv(self) -> bytes:
        return csv_file([LogEntry._fields, *self.to_data()["events"]])

    def __repr__(self) -> str:
        failures = text.counted(sum(entry.event == "failure" for entry in self.log), "failure")
        return f"<Run {self.replication}: cost {text.number(self.cost)}, {failures}>"


def shown_runs(sample: Sample) -> dict[str, dict[str, Run]]:
    """A typical and a bad run of each system."""
    runs = {}
    for system, costs in zip(sample.experiment.systems, sample.rows[:, TOTAL_COST], strict=True):
        # In single precision both engines put equal costs in the same order.
        order = np.argsort(costs.astype(np.float32), kind="stable")
        picked = {kind: int(order[math.ceil(level * len(order)) - 1]) for kind, level in SHOWN.items()}
        runs[system.name] = {kind: Run.of(system, sample.experiment.key, number) for kind, number in picked.items()}
    return runs


def simulate(scenario: Any, plan: Any, policy: Any = AS_GIVEN, *, replication: int = 0, seed: int = 0) -> Run:
    """Run one replication of `plan`, as `policy` prepares it, in the SimPy shop.

    It is the replication of that number in any study with the same seed.
    """
    seed, replication = whole("seed", seed, 0, 2**63), whole("replication", replication, 0, MOST_REPLICATIONS)
    shop = read_scenario(scenario)
    prepared = prepare(resolve(policy), shop, read_plan(plan, shop), Context(stream(seed, "prepare")))
    check_hazard(shop, prepared.plan)
    return Run.of(System.of(prepared, shop, "simpy"), stream(seed, EVALUATION), replication)
