import pytest

from policies.dispatch import Dispatch
from sim.accounting.observed import ENDING, MACHINE_FIGURES, SERIES, metrics_of
from sim.engines.events.engine import CompiledDispatch
from sim.engines.simpy.open_simulation import OpenSimulation


@pytest.fixture(params=["simpy", "compiled"])
def dispatch(request):
    """Runs `dispatch` on each engine in turn. Gives the metrics, and the other figures with a prefix, by name."""

    def replications(scenario, count=1, **options):
        policy = Dispatch(**options)
        if request.param == "simpy":
            found = OpenSimulation(scenario, policy).run(7, 0, count)
        else:
            found = CompiledDispatch(scenario, policy.settings(scenario)).run(7, 0, count)
        parts = {"": metrics_of(scenario), "machine_": MACHINE_FIGURES, "series_": SERIES, "ending_": ENDING}
        return {
            prefix + name: values[..., 0].tolist() if count == 1 else values
            for (prefix, names), table in zip(parts.items(), found[:4], strict=True)
            for name, values in zip(names, table, strict=True)
        }

    replications.compiled = request.param == "compiled"
    return replications
