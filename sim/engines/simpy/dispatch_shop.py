"""The shop under a policy that dispatches. docs/model.md states the rules, and the compiled engine mirrors them."""

from bisect import insort
from functools import cached_property, partial
from math import inf

from scenarios.changeovers import Setup
from scenarios.hours import TOLERANCE
from scenarios.plan import Activity
from scenarios.shop import Scenario
from scenarios.timing import Task
from sim.accounting.metrics import MOST_OVERTAKES, SAME_INSTANT
from sim.arrays.layout import Layout
from sim.arrays.orders import Orders
from sim.engines.simpy.arrivals import OpenJob
from sim.engines.simpy.dispatched_machine import Desk, DispatchedMachine, Queued
from sim.engines.simpy.floor import NO_SETUP
from sim.engines.simpy.open_shop import OpenShop
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.station import Station
from sim.engines.simpy.supervisor import Supervisor
from sim.protocol.dispatching import first_least, maintenance_facts
from sim.protocol.policy import Waiting


class DispatchShop(OpenShop):
    """A task has the rows of the scenario's own job and operation, and its order's draws as its `step`."""

    follows_plan = False
    machines: list[DispatchedMachine]

    def __init__(self, draws: Draws, belief: Layout, orders: Orders, supervisor: Supervisor, logged: bool) -> None:
        super().__init__(draws, belief, orders, supervisor, logged)
        if not self.layout.rules.crews:
            self.crews = None
        self.desk = Desk(free_crews=self.layout.rules.crews or inf)
        self.machines = [DispatchedMachine(self, self.desk, k) for k in range(len(self.layout.machines))]
        self._unrouted: list[OpenJob] = []
        self._just_ended: list[OpenJob] = []  # while the policy is told of that
        self._work_after, self._pm_lengths = orders.work_after.tolist(), maintenance_facts(belief)["length"].tolist()

    @cached_property
    def scenario(self) -> Scenario:
        return self.known_scenario(self.whole_belief, [*self.jobs.values(), *self._just_ended])

    def _run(self) -> None:
        env = self.env
        while self.ending is None:
            if self.desk.stirred and env.peek() > self.now * SAME_INSTANT:
                self._decide()
            elif not env.advance():
                return

    def _admit(self, jobs: list[OpenJob]) -> None:
        vars(self).pop("scenario", None)
        for job in jobs:
            first = self.layout.first_operations[job.row]
            for operation in () if self.is_long_run else range(first, self.layout.last_operation(job.row) + 1):
                for k in self.layout.eligible(operation):
                    self.machines[k].expected += 1
            if not job.awaited:
                self._send_on(job)
        self.announce(jobs)

    def _send_on(self, job: OpenJob) -> None:
        if job.ready > self.now:
            self.env.call(job.ready, partial(self._become_ready, job))
        else:
            self._become_ready(job)

    def _become_ready(self, job: OpenJob) -> None:
        self.now, self.desk.stirred = max(self.now, job.ready), True
        self._unrouted.append(job)

    def _decide(self) -> None:
        """All that ends or arrives at this instant has done so. Route what is ready, then give out crews and work."""
        jobs, self._unrouted = sorted(self._unrouted, key=lambda job: job.rank), []
        for job in jobs:
            self._route(job)
        self.desk.stirred = False
        if self.layout.rules.crews:
            for machine in self.machines:
                if machine.urgent:
                    self._ask(machine)
            self.desk.broken.sort(key=lambda machine: machine.failed_at)
            while self.desk.broken and self.desk.free_crews:
                self.desk.free_crews -= 1
                self.desk.broken.pop(0).crew.succeed()
                for machine in self.machines:
                    machine.overtaken += machine.overtaken >= 0
        for machine in self.machines:
            if machine.stirred or machine.refused_at < inf:
                self._ask(machine)

    def _route(self, job: OpenJob) -> None:
        layout = self.layout
        operation = layout.first_operations[job.row] + job.done
        eligible = layout.eligible(operation)
        tasks = [
            Task(Activity(self.machines[k].id, self.now, job.id, job.done + 1), k, job.row, operation, job.draw)
            for k in eligible
        ]
        entries = [Queued(job.rank, job, task, layout.duration(task)) for task in tasks]
        chosen = entries[0]
        if len(entries) > 1:
            options = [self._behind_queue(entry) for entry in entries]
            if self.supervisor.routes:
                chosen = entries[self.supervisor.choose(self, "choose_machine", options)]
            else:
                chosen = entries[options.index(first_least(options, lambda option: option.end))]
        for k in () if self.is_long_run else eligible:
            if k != chosen.task.machine:
                self.machines[k].expected -= 1
                self.machines[k].stirred |= not self.machines[k].expected
        machine = self.machines[chosen.task.machine]
        insort(machine.waiting, chosen)
        machine.queued, machine.last_family = machine.queued + chosen.time, layout.families[operation]
        machine.stirred = True
        if job.member["in_hand"] and not job.done:
            machine.promised = chosen

    def _behind_queue(self, entry: Queued) -> Waiting:
        """An operation as it would run after all that now waits for its machine."""
        machine, setup, joins = self.machines[entry.task.machine], NO_SETUP, False
        if self.progress.changes_over:
            families, present = self.belief.families, self.family(machine)
            old, new = machine.last_family if machine.waiting else present, families[entry.task.operation]
            setup = self.belief.changeovers.between(machine.id, old, new) or setup
            joins = present == new or any(families[other.task.operation] == new for other in machine.waiting)
        free, work = machine.free_at(self.now, self.belief)[0], machine.queued + setup.time + entry.time
        return self._shown(entry, setup, machine.hours.end(free, work), joins)

    def _shown(self, entry: Queued, setup: Setup, end: float, joins_family: bool = False) -> Waiting:
        _, job, task, time = entry
        member = job.member
        return Waiting(
            job.id,
            job.done + 1,
            task.activity.machine,
            self.whole_belief.jobs[job.row].id,
            self.layout.families[task.operation],
            time,
            *setup,
            self.belief.multiplier(task),
            task.activity.start,
            end,
            job.release,
            job.arrival + member["target"],
            member["weight"],
            self._work_after[task.operation] + member["work_after"],
            joins_family,
        )

    def _ask(self, machine: DispatchedMachine) -> None:
        """Find what a machine does next, if it is free and anything has changed for it."""
        if not machine.is_free or not (machine.stirred or (machine.refused_at < inf and self.desk.free_crews)):
            return
        now, hours, promised = self.now, machine.hours, machine.promised
        machine.stirred, machine.promised, machine.serviced = False, None, machine.serviced and bool(machine.waiting)
        machine.stop_waiting(now)
        if not (machine.expected or self.stays_on):
            machine.overtaken = -1
            machine.switch_off()
            return
        is_open = bool(machine.waiting) and hours.is_open(now)
        timed = [self._started_now(entry) for entry in machine.waiting] if is_open else []
        startable = [(entry, shown) for entry, shown, fits in timed if fits]
        in_hand = promised and promised.job.member["in_hand"] and not promised.job.done
        if promised and (in_hand or any(entry is promised for entry, _ in startable)):
            machine.start(promised, self.progress.setup(promised.task))
            return
        alarm, held, refused = inf, False, False
        due, length = self._stop_due(machine, [shown for _, shown in startable])
        if due > now + TOLERANCE:
            alarm, machine.overtaken = due, -1
        elif (possible := machine.fitters.next_open(now, length)) > now + TOLERANCE:
            # Until the fitters are there, it does what will have ended by then.
            alarm, held = possible, True
            startable = [(entry, shown) for entry, shown in startable if shown.end <= possible + TOLERANCE]
        elif self.desk.free_crews:
            if not machine.truth.has_upkeep:
                machine.call_pm((), now)
            machine.start_stop()
            return
        else:
            machine.overtaken, refused = max(0, machine.overtaken), True
            if machine.overtaken >= MOST_OVERTAKES:
                startable, held = [], True
        if not (startable or held or self.progress.fresh[machine.index]):
            # Nothing fits before closing time, but the changeover for what comes first can be done.
            startable = [(entry, shown) for entry, shown, _ in timed]
            alarm = min(alarm, hours.next_opening(now)) if machine.waiting else alarm
            entry = self._chosen(machine, startable)
            entry = entry if entry and self.progress.setup(entry.task) else None
        else:
            entry = self._chosen(machine, startable)
            alarm = min(alarm, hours.next_opening(now)) if machine.waiting and not entry else alarm
        if entry:
            machine.start(entry, self.progress.setup(entry.task))
        else:
            machine.wait(alarm, now if refused else inf)

    def _stop_due(self, machine: DispatchedMachine, startable: list[Waiting]) -> tuple[float, float]:
        """When a free machine is next due for a stop, and for how long the fitters must then be there."""
        now, due = self.now, self.supervisor.pm_time(self, machine, startable)
        if due <= now + TOLERANCE and (machine.serviced or machine.last_pm + TOLERANCE >= now):
            due = inf
        if not machine.truth.has_upkeep or (machine.status == "off" and not machine.waiting):
            return due, self._pm_lengths[machine.index]
        machine.idle_until(now)
        if due <= now + TOLERANCE:
            machine.call_pm((), now)
            due = inf
        own, length = machine.stop_due()
        return min(due, inf if own <= now and machine.serviced and startable else own), length

    def _chosen(self, machine: DispatchedMachine, among: list[tuple[Queued, Waiting]]) -> Queued | None:
        if not among:
            return None
        return among[self.supervisor.choose(self, "choose_operation", [shown for _, shown in among])][0]

    def _started_now(self, entry: Queued) -> tuple[Queued, Waiting, bool]:
        """An operation as it would run next, and whether it could start as soon as its changeover is done."""
        task, setup = entry.task, self.believed_setup(entry.task)
        hours = self.layout.work_hours[task.machine]
        set_up = hours.end(self.now, setup.time) if setup.time else self.now
        start = self.layout.first_allowed(task, set_up)
        fits = start <= set_up + TOLERANCE or not self.layout.operations[task.operation].unbroken
        return entry, self._shown(entry, setup, hours.end(start, entry.time)), fits

    def origin(self, task: Task) -> tuple[Task, int]:
        return task, task.step

    def finish(self, machine: Station, task: Task) -> None:
        self.progress.finish(task, machine.clock)
        self.end_operation(machine, task, job := self.jobs[task.activity.job or ""])
        for later in job.followers if job.ended else [job]:
            if later.known and not later.awaited:
                self._send_on(later)
        self._just_ended = [job] * job.ended
        self.tell("operation_end", machine, task)
        if job.ended:
            self._just_ended = []
            vars(self).pop("scenario", None)
