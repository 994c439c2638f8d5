"""The Gymnasium environment, against `dispatch`, against its own agents as policies, and on paper."""

import warnings
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import shopworn
from shopworn import InputError, PolicyError
from shopworn.commands.benchmark.suite import FOLDER
from shopworn.gym import COMPONENT_FEATURES, ID, OPERATION_FEATURES, as_policy
from tests.pairs.paper import SEED, job, machine, op, regular, shop

TIME = OPERATION_FEATURES.index("time")
WAIT, MAINTAIN, INSPECT = 16, 17, 18


def instance(name):
    """A long run is cut short, and measured as it is written."""
    found = shopworn.read_scenario(FOLDER / "instances" / f"{name}.json")
    if not found.demand:
        return found
    return replace(found, demand=replace(found.demand, horizon=600, warm_up=100, stagger=0))


def shortest(observation):
    waiting = observation["waiting"]
    present = observation["action_mask"][: len(waiting)]
    return np.argmin(np.where(present, waiting[:, TIME], np.inf)) if present.any() else len(waiting)


def erratic(observation):
    """Any allowed action, and often a stop. Every feature has a say, so the engines must show just the same."""
    seen = np.concatenate([observation[key].ravel() for key in ("shop", "machine", "waiting", "components")])
    rng = np.random.default_rng(np.abs(np.floor(seen * 7.31 + 0.377)).astype(np.int64))
    allowed = np.flatnonzero(observation["action_mask"])
    return allowed[0] if rng.random() < 0.7 else rng.choice(allowed)


def episode(env, act, **reset):
    """Its rewards, and its last step."""
    observation, info = env.reset(**reset)
    rewards = []
    while "metrics" not in info:
        assert np.array_equal(info["action_mask"], observation["action_mask"])
        observation, reward, terminated, truncated, info = env.step(act(observation))
        rewards.append(reward)
    return rewards, terminated, truncated, info["metrics"]


def costs_in_the_environment(scenario, act, count, **options):
    env, costs = gymnasium.make(ID, scenario=scenario, **options), []
    for replication in range(count):
        rewards, terminated, _, metrics = episode(env, act, seed=None if replication else 3)
        assert terminated and sum(rewards) == pytest.approx(-metrics["total_cost"])
        costs.append(metrics["total_cost"])
    return costs


def costs_as_a_policy(scenario, policy, count):
    return [shopworn.simulate(scenario, policy=policy, seed=3, replication=n).cost for n in range(count)]


@pytest.mark.parametrize("name", ["batch-50", "run-240-crew-components"])
def test_it_passes_gymnasiums_checks(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(ID, scenario=instance(name)).unwrapped)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("batch-100", {"places": 1}),
        ("batch-80-shifts-crew-components", {"route": "least-work", "pm": "optimal"}),
        ("run-240-crew-components", {}),
    ],
)
def test_an_agent_that_takes_the_shortest_has_the_costs_of_spt_in_each_replication(name, options):
    scenario, spec = instance(name), "".join(f":{key}={value}" for key, value in options.items() if key != "places")
    rule = shopworn.compare(scenario, [f"dispatch:rule=spt{spec}"], seed=3, replications=6, workers=1)
    expected = list(rule.replications.total_cost)
    assert len(set(expected)) > 1
    assert costs_in_the_environment(rule.scenario, shortest, 6, **options) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("batch-60-crew", {"places": 2}),
        ("batch-80-shifts-crew-components", {}),
        ("run-240-crew-components", {"pm": "opportunistic"}),
    ],
)
def test_any_agent_costs_the_same_as_a_policy_in_the_simpy_shop(name, options):
    scenario = instance(name)
    expected = costs_in_the_environment(scenario, erratic, 3, **options)
    assert costs_as_a_policy(scenario, as_policy(erratic, **options), 3) == pytest.approx(expected, rel=1e-9)


def test_compare_runs_an_agent_beside_a_rule():
    result = shopworn.compare("tiny", [as_policy(shortest, "mine"), "dispatch:rule=spt"], replications=5, workers=1)
    costs = result.replications.pivot(index="replication", columns="policy", values="total_cost")
    assert list(costs["mine"]) == pytest.approx(list(costs["dispatch:rule=spt"]))


def test_each_step_pays_for_what_it_brings_about():
    # A PM first, for 100, until 5. A then fails once, for 1,000, and ends at 5 + 20 + 10, which is 15 late.
    jobs = [job("A", op("M", 20), due=20, tardiness_cost=2), job("B", op("M", 40))]
    env = gymnasium.make(ID, scenario=shop([machine(fails_after=15, age=3)], jobs))
    observation, info = env.reset(seed=SEED)
    assert np.flatnonzero(info["action_mask"]).tolist() == [0, 1, MAINTAIN]
    assert observation["waiting"][:2, TIME] == pytest.approx([20 / 30, 40 / 30])
    _, reward, *_, info = env.step(MAINTAIN)
    assert (reward, np.flatnonzero(info["action_mask"]).tolist()) == (-100, [0, 1])
    assert env.step(0)[1] == pytest.approx(-1000 - 2 * 15)
    _, reward, terminated, _, info = env.step(0)
    assert (reward, terminated, info["metrics"]["makespan"]) == (pytest.approx(0), True, pytest.approx(75))
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def degrading(level):
    guideway = shopworn.Component("way", 10, 1000, "degradation", 1e-3, 1e-3, fails_at=8, level=level, pm_cost=50)
    return shop([shopworn.Machine("M", components=(replace(guideway, inspection_cost=3),))], [job("A", op("M", 10))])


def test_a_hidden_level_shows_only_once_it_is_inspected():
    worn, sound = (gymnasium.make(ID, scenario=degrading(level)) for level in (6, 0))
    first, second = worn.reset(seed=1)[0], sound.reset(seed=2)[0]
    assert all(np.array_equal(first[key], second[key]) for key in first)
    observation, reward, *_ = worn.step(INSPECT)
    assert (reward, observation["components"][0, COMPONENT_FEATURES.index("reading")]) == (-3, 6 / 8)


def test_an_agent_that_only_ever_wants_stops_still_ends_its_episode():
    scenario = shop([machine(pm_time=0)], [job("A", op("M", 10), op("M", 10))], demand=regular(100, A=50))
    _, terminated, _, metrics = episode(gymnasium.make(ID, scenario=scenario), lambda _: MAINTAIN, seed=0)
    # One before each of the four operations and after each order, but for that which follows the last order's.
    assert terminated and metrics["pms"] == 6


def test_a_shop_that_cannot_keep_up_truncates_its_episode():
    scenario = shop([machine()], [job("A", op("M", 10))], demand=regular(200, A=1))
    assert episode(gymnasium.make(ID, scenario=scenario), shortest, seed=0)[1:3] == (False, True)


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_each_of_a_vector_of_environments_has_its_own_seed(mode):
    envs = gymnasium.make_vec(ID, 2, vectorization_mode=mode, scenario="tiny")
    _, info = envs.reset(seed=3)
    costs = {}
    while len(costs) < 2:
        *_, info = envs.step(info["action_mask"].argmax(axis=1))
        for place in np.flatnonzero(info.get("_metrics", [])):
            costs.setdefault(place, info["metrics"]["total_cost"][place])
    envs.close()
    env = gymnasium.make(ID, scenario="tiny")
    alone = [episode(env, lambda seen: seen["action_mask"].argmax(), seed=seed)[-1]["total_cost"] for seed in (3, 4)]
    assert [costs[0], costs[1]] == alone and alone[0] != alone[1]


def test_wrong_options_and_actions_are_named():
    with pytest.raises(InputError, match="'route'"):
        gymnasium.make(ID, scenario="tiny", rout="least-work")
    with pytest.raises(InputError, match="places is 0"):
        as_policy(shortest, places=0)
    with pytest.raises(PolicyError, match="from 0 to 18"):
        shopworn.simulate("tiny", policy=as_policy(lambda _: 99))
    env = gymnasium.make(ID, scenario="tiny").unwrapped
    env.reset(seed=0)
    with pytest.raises(ValueError, match="from 0 to 18"):
        env.step(-1)
