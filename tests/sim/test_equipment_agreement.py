"""The engines agree on shops that have all of components, laws, inspections, spares, flaws and programmes."""

from dataclasses import replace

import numpy as np
import pytest

from policies.dispatch import Dispatch
from policies.programme import FollowProgramme
from scenarios.consistency import inconsistencies
from sim.accounting import observed as o
from sim.accounting.metrics import METRICS
from sim.engines.events.engine import CompiledDispatch, CompiledPlan
from sim.engines.lanes.replay import Replay
from sim.engines.simpy.open_simulation import OpenSimulation
from sim.engines.simpy.simulation import Simulation
from sim.protocol.dispatching import ROUTES, RULES
from tests.shops import crewed_shop, equipped, random_demand, random_plan, random_shop

NEW_METRICS = METRICS[METRICS.index("holding_cost") :]


def assert_same(ours, theirs, seed):
    for one, other in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-9, atol=1e-9, err_msg=f"seed {seed}")


def assert_all_were_met(metrics):
    met = np.count_nonzero(np.hstack(metrics), axis=1)
    assert all(met[METRICS.index(name)] > 10 for name in (*NEW_METRICS, "crew_wait"))


@pytest.mark.parametrize("plant", [False, True])
def test_on_a_plan(plant):
    metrics = []
    for seed in range(60):
        scenario = equipped(crewed_shop(seed, plant), seed)
        scenario = replace(scenario, crews=None) if seed % 5 == 0 else scenario
        assert not inconsistencies(scenario)
        plan, policy = random_plan(scenario, seed, whole_times=seed % 2), FollowProgramme() if seed % 3 else None
        defined = Simulation(scenario, plan, policy).run(seed, 5, 4, detail=True)
        assert_same(CompiledPlan(scenario, plan, None, bool(policy)).run(seed, 5, 4, detail=True), defined, seed)
        metrics.append(defined.metrics)
    assert_all_were_met(metrics)


@pytest.mark.parametrize("plant", [False, True])
def test_under_dispatching(plant):
    metrics = []
    for seed in range(50):
        scenario, rng = equipped(random_demand(seed, seed % 3 == 0, plant), seed), np.random.default_rng(seed)
        pm, options = {0: ("age", {"interval": 30.0}), 1: ("hazard", {"limit": 0.3})}.get(seed % 7, ("programme", {}))
        policy = Dispatch(str(rng.choice(RULES)), str(rng.choice(ROUTES)), pm, **options)
        defined = OpenSimulation(scenario, policy).run(seed, 3, 2)
        compiled = CompiledDispatch(scenario, policy.settings(scenario)).run(seed, 3, 2)
        np.testing.assert_allclose(compiled.endings, defined.endings, rtol=1e-9, err_msg=f"seed {seed}")
        if (defined.endings[0] == o.KEPT_UP).all():
            assert_same(compiled, defined, seed)
            metrics.append(defined.metrics[: len(METRICS)])
    assert_all_were_met(metrics)


def spelt_out(scenario):
    own = dict.fromkeys(("shape", "scale", "pm_time", "pm_cost", "repair_time", "repair_cost")) | {"age": 0.0}
    return replace(
        scenario, machines=tuple(replace(m, **own, components=(m.as_component(),)) for m in scenario.machines)
    )


@pytest.mark.parametrize("engine", [Simulation, CompiledPlan])
def test_a_machine_and_its_one_component_agree_draw_for_draw(engine):
    for seed in range(20):
        scenario = random_shop(seed, truths=True)
        machines = tuple(replace(m, stop_time=1.0, stop_cost=3.0, downtime_cost=2.0) for m in scenario.machines)
        jobs = tuple(replace(j, holding_cost=0.5) for j in scenario.jobs)
        scenario = replace(scenario, machines=machines, jobs=jobs, wear_cost="auto" if seed % 2 else 25.0)
        plan = random_plan(scenario, seed)
        plain, spelt = (
            Replay(scenario, plan).run(seed, 0, 6, True),
            engine(spelt_out(scenario), plan).run(seed, 0, 6, True),
        )
        assert_same(spelt[:4], plain[:4], seed)


def test_a_component_added_at_the_end_changes_no_others_draws():
    scenario = spelt_out(random_shop(3))
    first = scenario.machines[0]
    extra = replace(first.components[0], id="extra", repair_time=0.0, pm_time=None, pm_cost=None, scale=10.0)
    larger = replace(scenario, machines=(replace(first, components=(*first.components, extra)), *scenario.machines[1:]))
    before, after = (
        CompiledPlan(each, random_plan(scenario, 3)).run(1, 0, 50).components[0] for each in (scenario, larger)
    )
    assert before[0].any() and after[1].any()
    np.testing.assert_array_equal(np.delete(after, 1, axis=0), before)
