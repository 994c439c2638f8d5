"""A policy that reads all that a policy is shown, and gives every kind of answer."""

from dataclasses import replace

from shopworn import AddPM, DropPM, Plan, Replan


class Meddling:
    def on_event(self, event, shop):
        machine, queue = shop.machine(event.machine), shop.queue(event.machine)
        if event.kind == "failure" and machine.failures <= 2:
            # The delay puts the view's figures into the trace.
            delay = shop.rng.random() + machine.hazard + machine.age / 100 + (machine.free_at - shop.now) / 10
            return Replan(Plan(replace(activity, start=activity.start + delay) for activity in shop.pending()))
        if event.kind == "operation_end" and queue:
            if queue[0].pm and machine.failures > machine.pms:
                return DropPM(event.machine)
            if not queue[0].pm and machine.hazard > 0.3:
                return AddPM(event.machine, shop.now + 0.5)
        return None
