"""The Gymnasium environment's steps a second on one core, with an agent that takes the first allowed action."""

import time

import gymnasium

import shopworn.gym
from benchmarks.measuring import show
from shopworn.commands.benchmark.suite import FOLDER

SECONDS = 1.0
SCENARIOS = ("powertrain", "plant", "powertrain-repeat", FOLDER / "instances" / "run-1000-shifts-crew-components.json")


def steps_a_second(env: gymnasium.Env) -> float:
    """Of processor time, resets included."""
    _, info = env.reset(seed=0)
    env.step(info["action_mask"].argmax())
    steps, began = 0, time.process_time()
    while (spent := time.process_time() - began) < SECONDS:
        _, info = env.reset()
        while "metrics" not in info:
            info, steps = env.step(info["action_mask"].argmax())[-1], steps + 1
    return steps / spent


if __name__ == "__main__":
    for scenario in SCENARIOS:
        env = gymnasium.make(shopworn.gym.ID, scenario=scenario)
        show(f"{env.unwrapped.scenario.name}", steps_a_second(env), "steps a second")
