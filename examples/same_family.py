"""A dispatching policy of your own: stay with a family unless a job is getting late, and do PMs in gaps.

shopworn compare tiny --policies dispatch:rule=edd,examples/same_family.py:SameFamily:limit=0.1
"""

from collections.abc import Sequence
from dataclasses import dataclass

from shopworn import ShopView, Waiting


@dataclass
class SameFamily:
    limit: float = 0.3  # the failures expected since the last PM

    def choose_operation(self, waiting: Sequence[Waiting], shop: ShopView) -> Waiting:
        late = [each for each in waiting if each.end + each.work_after > each.due]
        return min(late or waiting, key=lambda each: (each.changeover, each.due))

    def choose_pm(self, machine: str, waiting: Sequence[Waiting], shop: ShopView) -> float | None:
        return shop.time_of_hazard(machine, 2 * self.limit if waiting else self.limit)
