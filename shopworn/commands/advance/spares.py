"""The spares that the actual repairs and PMs have used, and those that are on order for them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scenarios.equipment import Component, Spare
from scenarios.shop import Machine, Scenario
from shopworn.commands.advance.upkeep import Need

# A machine and one of its components.
User = tuple[str, str]


class Shelves:
    """Each need has ordered a spare, and the spares have gone to the repairs and PMs in the order of their starts."""

    def __init__(self, scenario: Scenario, needs: Mapping[str, Sequence[Need]], now: float) -> None:
        self.spares: dict[str, Spare] = {}
        self.arrivals: dict[User, float] = {}  # of the spare that each used last
        self._awaited: dict[User, float] = {}  # by the PMs that are still due
        users = {(id, each.id): each for id in scenario.machine_index for each in scenario.components_of(id)}
        for name, spare in scenario.spares.items():
            own = {user: component for user, component in users.items() if component.spare == name}
            mine = [((id, need.component), need) for id in needs for need in needs[id] if (id, need.component) in own]
            self.spares[name] = self._follow(spare, own, mine, now)

    def applied_to(self, machine: Machine) -> Machine:
        """A PM that waits for its spare is due, and has it on order."""

        def as_now(component: Component) -> Component:
            due = self._awaited.get((machine.id, component.id))
            state = replace(component.state, spare_due=due, found=component.state.found or due is not None)
            return replace(component, state=state)

        return replace(machine, components=tuple(map(as_now, machine.components)))

    def _follow(self, spare: Spare, users: dict[User, Component], needs: list[tuple[User, Need]], now: float) -> Spare:
        waiting = {user: due for user, each in users.items() if (due := each.state.spare_due) is not None}
        deliveries = [*[0.0] * (spare.stock - len(spare.on_order)), *spare.on_order, *waiting.values()]
        uses = []
        for user, need in needs:
            if user not in waiting:
                deliveries.append(need.ordered + spare.lead_time)
                waiting[user] = need.ordered
            if need.used is not None:
                uses.append((need.used, user))
                del waiting[user]
        deliveries.sort()
        self.arrivals |= {user: time for (_, user), time in zip(sorted(uses), deliveries, strict=False)}
        left = deliveries[len(uses) :]
        self._awaited |= dict(zip(sorted(waiting, key=waiting.__getitem__), left, strict=False))
        return replace(spare, on_order=tuple(time for time in left[len(waiting) :] if time > now))
