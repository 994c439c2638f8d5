"""The SimPy shop while work arrives: what is the same whether a policy plans or dispatches."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from math import inf

from scenarios.shop import Job, Scenario
from scenarios.timing import Task
from sim.accounting import observed as o
from sim.accounting.accounts import Accounts
from sim.accounting.metrics import SAME_INSTANT
from sim.arrays.layout import Layout
from sim.arrays.orders import WORN_OUT_FAILURES, Orders
from sim.engines.simpy.arrivals import Arrivals, OpenJob
from sim.engines.simpy.ledger import Ledger
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.shop import SupervisedFloor
from sim.engines.simpy.station import Station
from sim.engines.simpy.supervisor import Supervisor
from sim.jit.records import Array
from sim.protocol.policy import Event
from sim.random.streams import child
from sim.wear.series import is_worn_out

# The state in which each event of the log leaves a machine. One that has an operation in hand is not idle.
STATES = {"on": o.IDLE, "off": o.OFF, "start": o.WORKING, "failure": o.REPAIRING, "changeover_start": o.CHANGEOVER}
STATES |= dict.fromkeys(("pm_start", "inspection_start"), o.MAINTAINING)
STATES |= dict.fromkeys(("end", "pm_end", "inspection_end", "changeover_end", "repair_end"), o.IDLE)


class OpenShop(SupervisedFloor, ABC):
    """It holds only the jobs that are known and unfinished, so its memory does not grow with the horizon."""

    supervisor: Supervisor
    uncharged_event = "failure"

    def __init__(self, draws: Draws, belief: Layout, orders: Orders, supervisor: Supervisor, logged: bool) -> None:
        super().__init__(draws, belief, [], supervisor, logged)
        self.orders, self.whole_belief, self.is_long_run = orders, belief.scenario, orders.horizon < inf
        self.stays_on |= self.is_long_run
        self.ledger = Ledger(orders, self.layout.work_hours, self.equipment, draws.replication)
        self.arrivals = Arrivals(self.layout.scenario, orders, child(draws.key, draws.replication))
        self.jobs: dict[str, OpenJob] = {}
        self.ending: tuple[int, int, float] | None = None
        self._open_orders = 0  # of `demand`
        self._followed = sum(self.ledger.before_horizon(job.release) for job in self.arrivals.singles)
        self._past_horizon = False
        self._failures = [0] * len(self.layout.machines)  # since each one's last operation or PM
        self._reached: Array | None = None

    def account(self, accounts: Accounts, column: int, reached: Array | None = None) -> None:
        """Run to the end, and fill a column of `accounts`. `reached` is given the column, and the time as it passes."""
        if reached is not None:
            self._reached, reached[:] = reached, (column, 0.0)
        if self.is_long_run:
            self.env.call(self.ledger.horizon, self._reach_horizon)
            self.env.call(self.ledger.deadline, lambda: self._give_up(o.TOO_MANY_ORDERS, self.ledger.deadline))
        self._arrive()
        self._run()
        assert self.ending or not self.jobs, "no policy that the shop follows can deadlock"
        accounts.endings[column] = self.ending or (o.KEPT_UP, -1, self.now)
        for job in self.jobs.values():
            if job.member["is_order"]:
                self.ledger.stay(job, self.now)
        for wear in (machine.wear_at(self.now, self.equipment.truth) for machine in self.machines):
            self.ledger.sums["wear_left"] += wear.life_used
            self.ledger.sums["wear_cost"] += wear.price
        accounts.workloads[column] = [machine.totals.workload for machine in self.machines]
        self.ledger.close(self.now, accounts, column)

    @abstractmethod
    def _run(self) -> None:
        """Step until there is an `ending`, or no event."""

    @abstractmethod
    def _admit(self, jobs: list[OpenJob]) -> None:
        """The shop has just learnt of `jobs`. It is also called at time 0, with none if need be."""

    def _arrive(self) -> None:
        arrivals, jobs = self.arrivals, list[OpenJob]()
        while arrivals.time <= self.env.now * SAME_INSTANT:
            self.now = max(self.now, arrivals.time)
            jobs += (order := arrivals.take())
            for job in order:
                job.known, self.jobs[job.id] = True, job
            if order[0].draw:
                self._open_orders += 1
                self._followed += len(order) * self.ledger.before_horizon(order[0].release)
                if self._open_orders > self.orders.most_open:
                    self._give_up(o.TOO_MANY_ORDERS, self.now)
                    return
        if self._reached is not None:
            self._reached[1] = self.now
        self.env.call(arrivals.time, self._arrive)
        self._admit(jobs)

    def announce(self, jobs: list[OpenJob]) -> None:
        if "arrival" in self.supervisor.events:
            for job in jobs:
                self.supervisor.consult(self, Event("arrival", self.now, "", job.id))

    def end_operation(self, machine: Station, task: Task, job: OpenJob) -> None:
        """Move a job on, and with its last operation let it go."""
        given = self.draws.layout.scenario.jobs[job.row]
        route, cost = given.operations, 0.0
        job.done, job.ready = job.done + 1, machine.clock + route[job.done].transfer
        if job.done == len(route):
            cost, job.ended, job.parts = self.ledger.deliver(job, given, job.id in self.flawed, machine.clock), True, []
            self.flawed.discard(job.id)
            for follower in job.followers:
                follower.awaited, follower.ready = follower.awaited - 1, max(follower.ready, job.ready)
            del self.jobs[job.id]
            self._open_orders -= bool(job.draw and job.member["is_order"])
            self._followed -= self.ledger.before_horizon(job.release)
            self._end_if_done()
            if not (self._followed or self.is_long_run):
                self.let_machines_go_off()
        self.note(machine, "end", task, cost)

    def note(self, machine: Station, event: str, task: Task | None = None, cost: float = 0.0) -> None:
        ledger, k, time = self.ledger, machine.index, machine.clock
        if (state := STATES.get(event)) is not None:
            ledger.enter(k, o.WORKING if state == o.IDLE and machine.task else state, time)
        if event in ("end", "pm_end"):
            self._failures[k] = 0
        elif event == "changeover_start":
            cost *= ledger.charge(cost, time)
            ledger.sums["changeover_cost"] += cost
        elif event == "replan":
            ledger.sums["replans"] += ledger.counts(self.now)
        if self.log is not None:
            super().note(machine, event, task, cost)

    def counts(self, time: float) -> bool:
        return self.ledger.counts(time)

    def charge(self, cost: float, time: float) -> None:
        self.ledger.charge(cost, time)

    def crew_wait(self, machine: Station, since: float, until: float) -> None:
        self.ledger.sums["crew_wait"] += self.ledger.open_time(machine.fitters, since, until)

    def spare_wait(self, machine: Station, since: float, until: float) -> None:
        self.ledger.sums["spare_wait"] += self.ledger.open_time(machine.hours, since, until)

    def repaired(self, machine: Station) -> None:
        """The ledger books the downtime, as it does the time in any state."""

    def check_failures(self, machine: Station) -> None:
        if not self.is_long_run:
            super().check_failures(machine)
            return
        self._failures[machine.index] = count = self._failures[machine.index] + 1
        is_hopeless = count > WORN_OUT_FAILURES and is_worn_out(self.equipment.truth, machine.truth, WORN_OUT_FAILURES)
        if is_hopeless or count > machine.truth.most_in_a_row:
            self._give_up(o.WORN_OUT, self.now, machine.index)

    def known_scenario(self, scenario: Scenario, jobs: list[OpenJob]) -> Scenario:
        """`scenario` with `jobs` for its jobs, and nothing that tells of any other."""
        copies = tuple(self._copy(scenario.jobs[job.row], job) for job in jobs)
        return replace(
            scenario, jobs=copies, demand=None, balance_cost=0.0 if self.is_long_run else scenario.balance_cost
        )

    def _copy(self, template: Job, job: OpenJob) -> Job:
        operations = template.operations
        if job.draw and not template.family and self._changes_over:
            # A copy's operations are of the families of the product's.
            operations = tuple(replace(op, family=template.family_of(n)) for n, op in enumerate(operations, 1))
        due, after = None if job.due == inf else job.due, tuple(part.id for part in job.parts if not part.ended)
        known = job.arrival + job.member["known"]
        return replace(
            template, id=job.id, operations=operations, release=job.release, due=due, after=after, known=known
        )

    @cached_property
    def _changes_over(self) -> bool:
        return bool(self.whole_belief.changeovers)

    def _reach_horizon(self) -> None:
        self.now = max(self.now, self.ledger.horizon)
        self._book_backlog()
        self._end_if_done()

    def _book_backlog(self) -> None:
        if not self._past_horizon:
            self.ledger.machines[o.BACKLOG] = [machine.queued for machine in self.machines]
        self._past_horizon = True

    def _end_if_done(self) -> None:
        if self._past_horizon and not self._followed:
            self.ending = self.ending or (o.KEPT_UP, -1, self.now)

    def _give_up(self, kind: int, time: float, machine: int = -1) -> None:
        self.now = max(self.now, time)
        self._book_backlog()
        if machine < 0:
            machine = max(self.machines, key=lambda each: each.queued).index
        self.ending = self.ending or (kind, machine, self.now)
