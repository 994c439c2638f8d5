import pytest
from hypothesis import HealthCheck, settings

from sim.compiled_engine.replay import Replay
from sim.metrics import METRICS
from sim.simpy_engine.simulation import Simulation
from sim.streams import stream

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
