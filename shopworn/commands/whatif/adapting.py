"""Each alternative's own programme. It starts from the baseline's, and only the machines affected are searched."""

import math
from dataclasses import replace

from optimizer.programme.bench import Bench
from optimizer.programme.prices import Price
from optimizer.programme.rows import Choice, locked_rows, open_rows, owner
from optimizer.programme.search import ShopSearch
from optimizer.programme.usage import Usage
from scenarios.equipment import Programme, Task
from scenarios.shop import Scenario
from shopworn.commands.programme.searching import Searching

# The runs of the whole shop get this share of the time that they have in `programme`.
SHOP_SHARE = 0.1
# A pace or a price within these shares of the baseline's is the same but for noise. So is a price that differs by
# less than the last share of the shop's highest.
SAME_PACE, SAME_PRICE, SMALL_PRICE = 0.05, 0.3, 0.1


def adapted(searching: Searching, baseline: ShopSearch, best: Choice, other: Scenario, steady: Scenario) -> Programme:
    """`other` is the alternative as a long run, and `steady` the same with the search's window."""
    shop = replace(steady, name=baseline.scenario.name, programme=_carried(searching.shop, best.programme, other))
    usages, prices = list(baseline.usages), list(baseline.prices)
    if _layout(other) != _layout(searching.shop):
        usages, prices = _measured(searching, baseline, replace(other, programme=shop.programme))
    benches = {found.search.bench.machine.id: found.search.bench for found in baseline.machines}
    changed = [
        id
        for id, usage, price in zip(shop.machine_index, usages, prices, strict=True)
        if Bench.of(shop, id, usage, price) != benches.get(id)
        or open_rows(shop, shop.programme, id) != open_rows(searching.shop, best.programme, id)
    ]
    return searching.search(shop, usages, prices, SHOP_SHARE).adapted(changed).programme


def _layout(shop: Scenario) -> Scenario:
    """Without what hardly changes how machines are used, or what their downtime costs."""
    machines = tuple(replace(machine, components=()) for machine in shop.machines)
    return replace(shop, machines=machines, spares={}, programme=(), notes=(), name="")


def _measured(searching: Searching, baseline: ShopSearch, other: Scenario) -> tuple[list[Usage], list[Price]]:
    usages, prices = searching.usages_of(other), searching.prices_of(other)
    small = SMALL_PRICE * max(map(max, baseline.prices))
    for id, place in other.machine_index.items():
        if (known := baseline.scenario.machine_index.get(id)) is None:
            continue
        usage, price = baseline.usages[known], baseline.prices[known]
        if all(math.isclose(a, b, rel_tol=SAME_PACE) for a, b in zip(usage, usages[place], strict=True)):
            usages[place] = usage
        is_stated_alike = other.machines[place].downtime_cost == baseline.scenario.machines[known].downtime_cost
        pairs = zip(price, prices[place], strict=True)
        if is_stated_alike and all(math.isclose(a, b, rel_tol=SAME_PRICE, abs_tol=small) for a, b in pairs):
            prices[place] = price
    return usages, prices


def _carried(shop: Scenario, best: Programme, other: Scenario) -> Programme:
    """The baseline's best rows that `other` can follow, with the rows that only `other` has."""
    rows = list(locked_rows(other.programme))
    for id in other.machine_index:
        today, found = (open_rows(shop, each, id) for each in (shop.programme, best))
        rows += [row for row in found if _can_follow(other, row)]
        rows += [row for row in open_rows(other, other.programme, id) if row not in today]
    return tuple(rows)


def _can_follow(shop: Scenario, row: Task) -> bool:
    component = next((each for each in shop.components_of(row.machine) if each.id == owner(row)), None)
    if component is None or not (component.takes_pm or row.keeps_own_clock):
        return False
    return row.task == "pm" or (component.shows_wear and component.degrades == (row.act_at is not None))
