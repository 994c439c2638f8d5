"""A policy of your own: a PM once a machine has run up a given hazard, if it still has work.

shopworn compare tiny --policies right-shift,examples/hazard_limit.py:HazardLimit:limit=0.15
"""

from dataclasses import dataclass

from shopworn import AddPM, Event, ShopView


@dataclass
class HazardLimit:
    limit: float = 0.2  # the failures expected since the last PM
    events = ("operation_end",)

    def on_event(self, event: Event, shop: ShopView) -> AddPM | None:
        upcoming = shop.queue(event.machine)
        if upcoming and not upcoming[0].pm and shop.machine(event.machine).hazard > self.limit:
            return AddPM(event.machine)
        return None
