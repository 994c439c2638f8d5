import pytest
from hypothesis import HealthCheck, settings

from sim.accounting.metrics import METRICS
from sim.engines.lanes.replay import Replay
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import stream

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(params=[Simulation, Replay], ids=["simpy", "compiled"])
def run(request):
    """Runs a plan on each engine in turn, and gives each metric's values by name."""

    def replications(scenario, plan, count=4000, seed=0):
        outcomes = request.param(scenario, plan).run(stream(seed, "test"), 0, count)
        return dict(zip(METRICS, outcomes.metrics, strict=True))

    return replications
