"""Replications of `dispatch`, event by event."""

import numpy as np

from scenarios.shop import Scenario
from sim.accounting import observed as o
from sim.accounting.accounts import new_accounts, observed
from sim.accounting.metrics import MOST_FAILURES, SAME_INSTANT, runaway
from sim.arrays.layout import Layout
from sim.arrays.orders import orders_of
from sim.engines.events import state as s
from sim.engines.events.agenda import set_timer
from sim.engines.events.books import book_backlog, book_state, stay
from sim.engines.events.decisions import decide
from sim.engines.events.jobs import arrive, end_travel, start_arrivals
from sim.engines.events.machines import advance, ring, start_machine
from sim.engines.events.state import NONE, Model, Run, new_run
from sim.jit import inlined_kernel, kernel
from sim.protocol.dispatching import Settings, maintenance_facts, too_many_pms
from sim.wear.ageing import wear_price


class CompiledDispatch:
    """Runs as `OpenSimulation` runs `dispatch` with the options `settings`. Safe to call from several threads."""

    def __init__(self, scenario: Scenario, settings: Settings, belief: Scenario | None = None) -> None:
        truth = Layout(scenario)
        believed = truth if belief is None or belief is scenario else Layout(belief)
        orders = orders_of(truth, believed.scenario)
        block = int((orders.sources["stop"] - orders.sources["first"]).max(initial=0))
        self.scenario = scenario
        self.model = Model(truth.arrays, believed.arrays, orders, settings, maintenance_facts(believed), block)

    def run(self, key: int, first: int, count: int) -> o.Observed:
        """Replications `first` to `first + count - 1` of the stream `key`."""
        accounts = new_accounts(self.scenario, count)
        run = new_run(self.model, accounts)
        _replicate(self.model, run, run.stations.view(np.int64), key, first)
        ending, machine = run.progress[["ending", "culprit"]][0].tolist()
        if ending == s.TOO_MANY_PMS:
            raise too_many_pms(self.scenario, machine)
        if ending == s.TOO_MANY_FAILURES:
            evidence = f"it failed more than {MOST_FAILURES:,} times in one replication"
            raise runaway(self.scenario.name, self.scenario.machines[machine].id, evidence)
        return observed(self.scenario, accounts)


@kernel
def _replicate(model: Model, run: Run, station_words: np.ndarray, key: int, first: int) -> None:
    """Fill the accounts, unless a replication ends in an error. `station_words` is the memory of the stations."""
    progress = run.progress[0]
    for column in range(len(run.accounts.sums)):
        progress.key, progress.replication, progress.column = key, first + column, column
        for word in range(len(station_words)):
            station_words[word] = 0
        _start(model, run)
        _run(model, run)
        if progress.ending < o.KEPT_UP:
            return
        _close(model, run)


@inlined_kernel
def _start(model: Model, run: Run) -> None:
    progress, count = run.progress[0], len(run.stations)
    progress.now, progress.ending, progress.culprit = 0.0, s.RUNNING, NONE
    progress.stirred = progress.broken = progress.singles = progress.blocks = progress.free_blocks = 0
    progress.travelling = progress.followed = progress.past_horizon = 0
    delay = model.orders.delays[progress.replication % len(model.orders.delays)]
    progress.warm_up, progress.horizon = model.orders.warm_up + delay, model.orders.horizon + delay
    progress.free_crews = model.truth.rules.crews or count
    for node in range(len(run.times)):
        run.times[node] = np.inf
    for which in range(count + 1):
        run.heads[which] = NONE
    for k in range(count):
        set_timer(run.times, run.timers, k, start_machine(model, run, k))
    set_timer(run.times, run.timers, count + len(run.sources) + s.HORIZON, progress.horizon)
    start_arrivals(model, run)


@inlined_kernel
def _run(model: Model, run: Run) -> None:
    progress, count, rows = run.progress[0], len(run.stations), len(run.sources)
    while progress.ending == s.RUNNING:
        time, timer = run.times[1], run.timers[1]
        if progress.stirred and time > progress.now * SAME_INSTANT:
            decide(model, run)
            continue
        if time == np.inf:
            progress.ending = o.KEPT_UP
            return
        progress.now = max(progress.now, time)
        if timer < count:
            set_timer(run.times, run.timers, timer, ring(model, run, timer, time))
            book_state(model, run, timer, time)
        elif timer <= count + rows + s.SINGLE:
            arrive(model, run, timer - count, time)
        elif timer == count + rows + s.TRAVEL:
            end_travel(run)
        elif progress.past_horizon:
            progress.ending = o.TOO_MANY_ORDERS
        else:
            book_backlog(run)
            set_timer(run.times, run.timers, timer, model.orders.deadline + (progress.horizon - model.orders.horizon))
        if progress.past_horizon and not progress.followed and progress.ending == s.RUNNING:
            progress.ending = o.KEPT_UP


@inlined_kernel
def _close(model: Model, run: Run) -> None:
    progress, orders, accounts = run.progress[0], model.orders, run.accounts
    now, column, sums, fullest = progress.now, progress.column, accounts.sums[progress.column], 0
    book_backlog(run)
    for slot in range(orders.singles + progress.blocks * model.block):
        job = run.slots[slot]
        if job.open and orders.members[job.member].is_order:
            stay(orders, run, job.release, now)
        job.open = 0
    for k in range(len(run.stations)):
        station, wear = run.stations[k], run.wears[k]
        advance(model, run, k, now)
        station.status, accounts.workloads[column, k] = s.OFF, station.load
        book_state(model, run, k, now)
        sums.wear_left += wear.age / wear.scale
        sums.wear_cost += wear_price(model.truth.rules, model.truth.machines[k], wear.age, wear.scale)
        fullest = k if station.queued > run.stations[fullest].queued else fullest
    accounts.endings[column, 0], accounts.endings[column, 2] = progress.ending, now
    accounts.endings[column, 1] = fullest if progress.ending == o.TOO_MANY_ORDERS else progress.culprit
