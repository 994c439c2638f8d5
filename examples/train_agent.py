"""Trains a linear agent with CMA-ES, and compares it with tuned dispatching rules on other seeds.

It needs `pip install "shopworn[gym]" cmaes`, and takes a minute or two.
"""

from dataclasses import dataclass, replace

import gymnasium
import numpy as np
from cmaes import CMA

import shopworn
import shopworn.gym
from shopworn.gym import COMPONENT_FEATURES, OPERATION_FEATURES

GENERATIONS, EPISODES = 30, 5
OVERLOAD_PENALTY = 1e6
TRAINING_SEED, TUNING_SEED, TEST_SEED = 1000, 1, 2
TIME, DUE_IN, WORK_AFTER, RATE = map(OPERATION_FEATURES.index, ("time", "due_in", "work_after", "tardiness_cost"))
HAZARD, PM_COST = map(COMPONENT_FEATURES.index, ("hazard", "pm_cost"))


def small_shop():
    """Four machines and six products, whose orders take about 60 % of the time."""
    batch = shopworn.generate(jobs=6, machines=4, operations=4, seed=5)
    jobs = tuple(replace(job, due=None, tardiness_cost=2 + number) for number, job in enumerate(batch.jobs))
    orders = tuple(shopworn.Order(job.id, every=160, lead_time=180) for job in jobs)
    machines = tuple(replace(machine, scale=2 * machine.scale) for machine in batch.machines)
    demand = shopworn.Demand(horizon=3000, orders=orders, warm_up=600)
    return replace(batch, machines=machines, jobs=jobs, demand=demand, wear=shopworn.Wear(idle="paused"))


@dataclass
class Linear:
    """Four weights rank the operations, and three say from which hazard on a machine has its PM."""

    weights: np.ndarray

    def __call__(self, observation):
        waiting, mask, component = observation["waiting"], observation["action_mask"], observation["components"][0]
        places, count = len(waiting), int(mask[: len(waiting)].sum())
        limit = self.weights[4] + self.weights[5] * (count > 0) + self.weights[6] * 0.2 * count
        if mask[places + 1] and component[HAZARD] > component[PM_COST] * np.exp(limit):
            return places + 1
        if count < 2:
            return 0 if count else places
        features = waiting[:count, [TIME, DUE_IN, WORK_AFTER, RATE]] * [1, 0.2, 0.2, 1]
        return int(np.argmin(features @ self.weights[:4]))


def cost(env, agent, seed):
    """The mean over a few episodes. Agents that are given the same seed meet the same luck."""
    total = 0.0
    for episode in range(EPISODES):
        observation, info = env.reset(seed=seed, options={"replication": episode})
        while "metrics" not in info:
            observation, reward, _, truncated, info = env.step(agent(observation))
            total += OVERLOAD_PENALTY * truncated - reward
    return total / EPISODES


def trained(shop):
    env, search = gymnasium.make("shopworn/Shop-v0", scenario=shop), CMA(mean=np.zeros(7), sigma=0.7, seed=0)
    for generation in range(GENERATIONS):
        tried = [search.ask() for _ in range(search.population_size)]
        search.tell([(weights, cost(env, Linear(weights), TRAINING_SEED + generation)) for weights in tried])
    return Linear(search.mean)


def tuned_rules(shop):
    for rule in ("spt", "edd", "atc"):
        for pm in ("optimal", "opportunistic"):
            spec, factors = f"dispatch:rule={rule}:pm={pm}", [0.4, 0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.5]
            best = shopworn.tune(shop, spec, {"factor": factors}, seed=TUNING_SEED, replications=200, workers=1).value
            yield f"{spec}:factor={best}"


if __name__ == "__main__":
    shop = small_shop()
    agent = shopworn.gym.as_policy(trained(shop), name="trained agent")
    print(shopworn.compare(shop, [agent, *tuned_rules(shop)], seed=TEST_SEED, replications=100, workers=1))
