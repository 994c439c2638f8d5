"""The public function `simulate`."""

from typing import Any

from policies.lookup import AS_GIVEN, resolve
from policies.preparing import prepare
from scenarios.errors import InputError
from shopworn.results.replication import Run
from shopworn.studies.arrivals import check_flags
from shopworn.studies.experiment import System, evaluation_key
from shopworn.studies.open_systems import OpenSystem, is_open
from shopworn.studies.options import MOST_REPLICATIONS, Options, whole
from sim.accounting.planned import check_hazard
from sim.protocol.policy import Context
from sim.random.streams import stream


def simulate(
    scenario: Any,
    plan: Any = None,
    policy: Any = AS_GIVEN,
    *,
    replication: int = 0,
    seed: int = 0,
    retime: bool = False,
) -> Run:
    """Run one replication of `plan`, as `policy` prepares it, in the SimPy shop.

    It is the replication of that number in any study with the same seed. A policy that dispatches takes no plan, nor
    does any where work keeps arriving. With `demand`, the log holds the costs from its `warm_up` on, or from time 0.
    """
    options = Options(seed=whole("seed", seed, 0, 2**63), engine="simpy", retime=retime)
    replication, entry = whole("replication", replication, 0, MOST_REPLICATIONS), resolve(policy)
    shop, given = options.optional_pair(scenario, plan)
    check_flags(options, shop, given, [entry])
    if is_open(entry, shop):
        return OpenSystem.named(entry, shop, options).trace(evaluation_key(options.seed), replication)
    if given is None:
        raise InputError.one(entry.name, "it needs a plan", "Give one, or a policy that dispatches")
    prepared = prepare(entry, shop, given, Context(stream(options.seed, "prepare")))
    check_hazard(shop, prepared.plan)
    return System.of(prepared, shop, "simpy").trace(evaluation_key(options.seed), replication)
