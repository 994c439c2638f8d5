"""Policies whose answers depend on no search, so that a better search leaves their figures."""

from shopworn import Activity, AddPM, DropPM, Plan, Replan, read_plan


class Meddling:
    """Reads what a policy is shown of a plant, and gives every kind of answer."""

    def on_event(self, event, shop):
        machine, queue = shop.machine(event.machine), shop.queue(event.machine)
        if event.kind == "failure" and machine.failures <= 2:
            return Replan(shop.pending().without_pms()) if machine.pms else Replan(shop.pending())
        if event.kind == "operation_end" and queue:
            if queue[0].pm and machine.failures > machine.pms:
                return DropPM(event.machine)
            if not queue[0].pm and machine.hazard > 0.1:
                # The start puts the view's figures into the trace.
                fitters = shop.maintenance_hours(event.machine).next_open(shop.now)
                return AddPM(event.machine, fitters + machine.hazard + machine.age / 100 + shop.rng.random())
        return None


class InTurn:
    """Plans the jobs one after another, each operation on its quickest machine, with a PM first on an old machine."""

    events = ("failure",)

    def prepare(self, scenario, plan, context):
        rows = [(machine.id,) for machine in scenario.machines if machine.age > machine.scale / 2]
        for job in sorted(scenario.jobs, key=lambda job: bool(job.after)):
            rows += [(min(op.times, key=op.times.get), job.id, n) for n, op in enumerate(job.operations, 1)]
        activities = [Activity(row[0], place / 1000, *row[1:]) for place, row in enumerate(rows)]
        return read_plan(Plan(activities), scenario, retime=True)

    def on_event(self, event, shop):
        machine = shop.machine(event.machine)
        return AddPM(event.machine, shop.now + machine.hazard) if machine.failures % 3 == 0 else None


class Picking:
    """Dispatches by all that a waiting operation shows."""

    def choose_operation(self, waiting, shop):
        return min(waiting, key=lambda w: min(w.due, 1e6) - w.work_after + w.changeover + w.time * w.multiplier)

    def choose_machine(self, options, shop):
        return min(options, key=lambda w: w.end + w.changeover_cost / 10 + shop.machine(w.machine).hazard)

    def choose_pm(self, machine, waiting, shop):
        return shop.time_of_hazard(machine, 0.35)
