"""The environment, and the policy that an agent for it becomes."""

import operator
from collections.abc import Callable
from dataclasses import fields
from typing import Any, ClassVar

import gymnasium
import numpy as np
from gymnasium import spaces

from policies.agent import Agent
from scenarios.demand import require_jobs
from scenarios.errors import InputError, suggest
from shopworn.studies.experiment import evaluation_key
from shopworn.studies.options import MOST_REPLICATIONS, Options, whole
from sim.accounting.observed import KEPT_UP, metrics_of
from sim.engines.events.episodes import Episodes
from sim.jit.records import Array
from sim.protocol.agents import LIMIT, Observation

# Those of `dispatch` that would pick the next operation.
_AGENTS_OWN = ("act", "name", "rule", "lookahead", "setup_lookahead")
OPTIONS = tuple(each.name for each in fields(Agent) if each.init and each.name not in _AGENTS_OWN)


def as_policy(act: Callable[[Observation], int], name: str = "agent", **options: Any) -> Agent:
    """A policy for `compare` and the other commands, which acts as `act` would in the environment.

    `options` are the environment's: `places`, and those of `dispatch` for routing and PMs. Each replication gets a
    copy of `act`, if it is an object.
    """
    if not callable(act):
        raise InputError.one(name, f"{act!r:.60} is not a function", "Give one from an observation to an action")
    for key in options:
        if key not in OPTIONS:
            raise InputError.one(name, f"there is no option {key!r}", suggest(key, OPTIONS))
    try:
        return Agent(act=act, name=name, **options)
    except ValueError as error:
        raise InputError.one(name, str(error).rstrip("."), "Give another value") from error


class ShopEnv(gymnasium.Env[Any, Any]):
    """An episode is one replication under dispatching, and a step is one choice for a machine that is free.

    `reset(seed=s)` begins replication 0 of a study with that seed, and each later `reset()` the next replication.
    `options={"replication": n}` names one.

    Args:
        scenario: Anything that `read_scenario` takes. With `demand`, costs count from its `warm_up`, or from time 0.
        options: `places`, the most waiting operations that are shown; `route` and `weight`, as for `dispatch`; and
            `pm` with its options, for PMs by a rule or by the scenario's programme beside those of the agent.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(self, scenario: Any = "powertrain", render_mode: None = None, **options: Any) -> None:
        self.scenario = Options().shop(scenario)
        require_jobs(self.scenario)
        agent = as_policy(int, "the environment", **options)  # type: ignore[arg-type]
        self._episodes = Episodes(self.scenario, agent.settings(self.scenario), agent.places)
        self._sight = sight = self._episodes.sight
        self.action_space = spaces.Discrete(len(sight.mask))
        boxes = {name: spaces.Box(-LIMIT, LIMIT, own.shape) for name, own in sight.observation().items()}
        self.observation_space = spaces.Dict({**boxes, "action_mask": spaces.MultiBinary(len(sight.mask))})
        self.action_names = _action_names(agent.places, len(sight.mask))
        self._seed: int | None = None
        self._replication, self._paid, self._is_running = -1, 0.0, False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        if seed is not None or self._seed is None:
            self._seed, self._replication = int(self.np_random.integers(2**63)) if seed is None else seed, -1
        replication = (options or {}).get("replication", self._replication + 1)
        self._replication = whole("replication", replication, 0, MOST_REPLICATIONS)
        self._episodes.begin(evaluation_key(self._seed), self._replication)
        self._paid, self._is_running = 0.0, True
        return self._sight.observation(), {"action_mask": self._sight.mask.copy(), "replication": self._replication}

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """An action that the mask forbids starts the first operation, or waits if there is none."""
        episodes, sight = self._episodes, self._sight
        if not self._is_running:
            raise gymnasium.error.ResetNeeded("The episode has ended, or has not begun. Call reset first.")
        if not 0 <= (action := operator.index(action)) < len(sight.mask):
            raise ValueError(f"the action is {action}, and must be from 0 to {len(sight.mask) - 1}")
        cost = episodes.act(action)
        info: dict[str, Any] = {"action_mask": sight.mask.copy()}
        kept_up = True
        if episodes.has_ended:
            self._is_running, found = False, episodes.observed()
            info["metrics"] = dict(zip(metrics_of(self.scenario), found.metrics[:, 0].tolist(), strict=True))
            cost, kept_up = info["metrics"]["total_cost"], bool(found.endings[0, 0] == KEPT_UP)
        reward, self._paid = self._paid - cost, cost
        return sight.observation(), reward, not self._is_running and kept_up, not kept_up, info

    def action_masks(self) -> Array:
        """The allowed actions, under the name that libraries for masked learning look for."""
        return self._sight.mask.astype(np.bool_)


def _action_names(places: int, count: int) -> tuple[str, ...]:
    names = [*(f"start {place}" for place in range(places)), "wait", "maintain", "inspect"]
    components = range((count - len(names)) // 2)
    return *names, *(f"{task} {component}" for component in components for task in ("maintain", "inspect"))
