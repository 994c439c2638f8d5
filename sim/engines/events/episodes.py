"""Replications that pause whenever an agent has a choice, and go on with its action."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np

from scenarios.shop import Scenario
from sim.accounting import observed as o
from sim.accounting.accounts import observed
from sim.engines.events import state as s
from sim.engines.events.calendars import next_open
from sim.engines.events.dispatch.kernel import replicate
from sim.engines.events.dispatch.state import Run
from sim.engines.events.engine import CompiledDispatch
from sim.engines.events.state import NONE
from sim.jit import inner_kernel, kernel
from sim.jit.records import Array
from sim.protocol import agents
from sim.protocol.agents import Sight, new_sight
from sim.protocol.dispatching import ASK, Settings

NO_ACTION = -1


class Episodes:
    """One replication at a time, for one thread. `sight` shows the choice at which it has paused."""

    def __init__(self, scenario: Scenario, settings: Settings, places: int) -> None:
        self._engine = CompiledDispatch(scenario, settings._replace(rule=ASK))
        self._run = self._engine.new_run(1)
        self.sight = new_sight(scenario, places, len(self._run.slots))
        self._slots = np.zeros(len(self._run.slots), np.int64)
        self._prices = np.array([(each.stop_cost, each.downtime_cost) for each in scenario.machines], float)
        self._key = self._replication = 0
        self._step: Callable[..., float] | None = None

    @property
    def has_ended(self) -> bool:
        return bool(self._run.floor.progress["ending"][0] != s.PAUSED)

    def begin(self, key: int, replication: int) -> None:
        """Run up to the first choice."""
        floor = self._run.floor
        for table in (*floor.accounts, floor.progress, self._run.slots):
            table[...] = 0
        self.sight.forget()
        self._key, self._replication = key, replication
        self._go_on(NO_ACTION)

    def act(self, action: int) -> float:
        """Run up to the next choice, and return the costs booked so far. An action that is not allowed is replaced."""
        return 0.0 if self.has_ended else self._go_on(action)

    def observed(self) -> o.Observed:
        """Once it has ended. Raises `InputError` if it would hardly have."""
        self._engine.check_ending(self._run.floor)
        return observed(self._engine.scenario, self._run.floor.accounts)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_step": None}

    def _go_on(self, action: int) -> float:
        arguments = self._run, self.sight, self._slots, self._prices, self._key, self._replication, action
        # Numba would work out the types of all these arrays again at each step, which takes longer than the step.
        self._step = self._step or _compiled_step(arguments)
        return self._step(*arguments)


def _compiled_step(arguments: tuple[Any, ...]) -> Callable[..., float]:
    if not hasattr(_step, "compile"):
        return _step
    return cast(Any, _step).compile(tuple(map(numba.typeof, arguments)))


@kernel
def _step(run: Run, sight: Sight, slots: Array, prices: Array, key: int, replication: int, action: int) -> float:
    """`slots` holds the job of each of the candidates, and `prices` each machine's for a stop and for downtime."""
    progress = run.floor.progress[0]
    if action != NO_ACTION:
        _answer(run, sight, slots, action if sight.mask[action] else agents.first_allowed(sight))
    replicate(run, key, replication)
    while progress.ending == s.PAUSED and not _show(run, sight, slots):
        _answer(run, sight, slots, agents.first_allowed(sight))
        replicate(run, key, replication)
    if progress.ending != s.PAUSED:
        agents.show_no_choice(sight)
    return _cost_so_far(run, prices)


@inner_kernel
def _answer(run: Run, sight: Sight, slots: Array, action: int) -> None:
    """After a call for a stop, the machine is asked again unless the stop can begin."""
    desk = run.desk[0]
    if agents.calls_for_stop(sight, action):
        agents.call_for_stop(sight, run.floor.equipment, desk.asking, action, run.floor.progress[0].now)
    else:
        candidate = agents.candidate_of(sight, action)
        desk.answer, desk.is_answered = NONE if candidate == NONE else slots[candidate], 1


@inner_kernel
def _show(run: Run, sight: Sight, slots: Array) -> bool:
    """As `AgentShop._show`."""
    floor, orders, desk = run.floor, run.orders, run.desk[0]
    k, now, count, all_queued = desk.asking, floor.progress[0].now, 0, 0.0
    slot = run.heads[k] if desk.can_choose else NONE
    while slot != NONE:
        job = run.slots[slot]
        if job.startable:
            member, multiplier = orders.members[job.member], floor.belief.options[job.option].multiplier
            due_in, after = job.arrival + member.target - now, orders.work_after[job.operation] + member.work_after
            agents.describe_operation(
                sight, count, job.time, job.changeover, due_in, after, now - job.since, member.weight, multiplier
            )
            slots[count], count = slot, count + 1
        slot = job.next
    for other in range(len(run.queues)):
        all_queued += run.queues[other].queued
    until_fitters = next_open(floor.truth.rules.plant, floor.stations[k].maintenance, now, 0.0) - now
    agents.describe_shop(
        sight, now, count, run.queues[k].queued, all_queued, floor.progress[0].free_crews > 0, until_fitters
    )
    return agents.observe(sight, floor.equipment, k, count)


@inner_kernel
def _cost_so_far(run: Run, prices: Array) -> float:
    """What has been booked. The balance, the wear left and the stock of spares are charged only at the end."""
    accounts, equipment = run.floor.accounts, run.floor.equipment
    sums = accounts.sums[0]
    cost = sums.tardiness_cost + sums.changeover_cost + sums.holding_cost + sums.quality_cost
    for c in range(len(equipment.tallies)):
        tally = equipment.tallies[c]
        cost += tally.repair_cost + tally.pm_cost + tally.inspection_cost
    for k in range(len(prices)):
        down = accounts.machines[0, o.REPAIRING, k] + accounts.machines[0, o.MAINTAINING, k]
        cost += prices[k, 0] * equipment.truth.machines[k].stops + prices[k, 1] * down
    return cost
