"""The public function `simulate`."""

from typing import Any

from policies.lookup import AS_GIVEN, resolve
from policies.preparing import prepare
from scenarios.formats.read import Inputs
from shopworn.results.replication import Run
from shopworn.studies.experiment import System, evaluation_key
from shopworn.studies.options import MOST_REPLICATIONS, whole
from sim.policy import Context
from sim.streams import stream
from sim.timeline import check_hazard


def simulate(
    scenario: Any, plan: Any, policy: Any = AS_GIVEN, *, replication: int = 0, seed: int = 0, retime: bool = False
) -> Run:
    """Run one replication of `plan`, as `policy` prepares it, in the SimPy shop.

    It is the replication of that number in any study with the same seed.
    """
    seed, replication = whole("seed", seed, 0, 2**63), whole("replication", replication, 0, MOST_REPLICATIONS)
    shop, given = Inputs().pair(scenario, plan, retime)
    prepared = prepare(resolve(policy), shop, given, Context(stream(seed, "prepare")))
    check_hazard(shop, prepared.plan)
    return System.of(prepared, shop, "simpy").trace(evaluation_key(seed), replication)
