"""A hidden level that gains a gamma amount in each step of age, evenly within the step.

Each life of a component has a path of its own, so its failure is known from the start of that life.
"""

import math
from typing import Any

from sim.jit import kernel
from sim.jit.shared import shared
from sim.random.draws import gain

# A used component's path is drawn until one has survived to its age. Failing that, it is taken to be nearly spent.
MOST_ATTEMPTS, NEARLY_SPENT = 1000, 0.99


@shared
def set_out(component: Any, origin: float, level: float) -> None:
    """Begin a new path, from `level` at the age `origin`."""
    component.lives += 1
    component.origin, component.origin_level = origin, level
    component.steps_done, component.level_after_steps = 0, level
    amount = (component.fails_at - level) / component.gain_scale
    steps = _steps_to_gain(
        component.key, component.replication, component.subject, component.lives, component.gain_shape, amount
    )
    component.failure_age = origin + steps * component.step / component.pace if component.pace > 0 else math.inf


@shared
def take_up_path(component: Any) -> None:
    """Begin the first path, given that the component has not failed by its present age."""
    for _ in range(MOST_ATTEMPTS):
        set_out(component, component.origin, component.origin_level)
        if component.failure_age > component.age:
            return
    set_out(component, component.age, NEARLY_SPENT * component.fails_at)


@shared
def hidden_level(component: Any) -> float:
    position = component.pace * (component.age - component.origin) / component.step
    key, replication, subject, life = component.key, component.replication, component.subject, component.lives
    steps, shape = int(position), component.gain_shape
    gained = _gained(key, replication, subject, life, shape, component.steps_done, steps)
    component.steps_done, component.level_after_steps = (
        steps,
        component.level_after_steps + component.gain_scale * gained,
    )
    begun = (position - steps) * _gained(key, replication, subject, life, shape, steps, steps + 1)
    return component.level_after_steps + component.gain_scale * begun


@kernel
def _steps_to_gain(key: int, replication: int, subject: int, life: int, shape: float, amount: float) -> float:
    """`amount` is in units of the gamma scale."""
    step = 0
    while True:
        gained = gain(key, replication, subject, life, step, shape)
        if gained >= amount:
            return step + amount / gained
        step, amount = step + 1, amount - gained


@kernel
def _gained(key: int, replication: int, subject: int, life: int, shape: float, first: int, stop: int) -> float:
    total = 0.0
    for step in range(first, stop):
        total += gain(key, replication, subject, life, step, shape)
    return total
