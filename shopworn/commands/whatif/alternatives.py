"""The alternatives that a user names, and the obvious ones."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from optimizer.programme.rows import name_in_rows
from scenarios.calendars import hours_of, maintenance_calendar, work_calendar
from scenarios.equipment import Component, ComponentState, Task
from scenarios.errors import InputError, suggest
from scenarios.formats.addresses import addresses, changed
from scenarios.formats.read import read_scenario
from scenarios.formats.schema import checked
from scenarios.shop import Calendar, MachineState, Operation, Scenario
from shopworn.commands.programme.tasks import subject
from shopworn.commands.whatif.summary import BASELINE
from shopworn.studies.long_run.load import least_load
from shopworn.studies.options import amount
from sim.wear.laws import law_of

FLAG = "--change"
# A new sensor acts at this share of the level of failure, until a search says otherwise.
SENSOR_LIMIT = 0.9
MOST_SENSORS = 12  # that are tried unasked
LONGEST_NAME = 250  # of a file; asking the system about a longer one is an error

Change = str | os.PathLike[str] | Mapping[str, Any] | Scenario


class Alternative(NamedTuple):
    """`title` is in plain words. `price` is paid once, and `upkeep` in each year."""

    name: str
    title: str
    shop: Scenario
    price: float | None = None
    upkeep: float = 0.0


def alternatives_of(shop: Scenario, changes: list[Change]) -> list[Alternative]:
    found = [_alternative(shop, change) for change in changes]
    names = [BASELINE]
    for each in found:
        if each.name in names:
            raise InputError.one(
                FLAG, f"two alternatives are called {each.name!r}", "Give each once, under its own name"
            )
        if each.shop.time_unit != shop.time_unit:
            cause = f"its times are in {each.shop.time_unit}, and the baseline's in {shop.time_unit}"
            raise InputError.one(each.name, cause, "Give both the same time_unit")
        names.append(each.name)
    return found


def obvious(shop: Scenario) -> Iterator[str]:
    """As a user would write them. `shop` has a demand."""
    if shop.crews:
        yield from (f"crews={crews}" for crews in (shop.crews + 1, shop.crews - 1) if crews)
    yield from (f"spares.{name}.stock={spare.stock + 1}" for name, spare in shop.spares.items())
    unwatched = [(name, own) for name, (id, own) in _showing(shop).items() if not _has_sensor(shop, id, own)]
    unwatched.sort(key=lambda each: -each[1].repair_cost / law_of(each[1]).characteristic_life)
    yield from (f"add-sensor={name}" for name, _ in unwatched[:MOST_SENSORS])
    yield from (f"add-machine={id}" for id in least_load(shop).machines[:1])
    on_shift = [own for own in shop.machines if maintenance_calendar(shop, own) == work_calendar(shop, own)]
    if any(_closed_hours(shop, work_calendar(shop, machine)) for machine in on_shift):
        yield "off-shift=true"


def _alternative(shop: Scenario, change: Change) -> Alternative:
    if isinstance(change, Scenario):
        return Alternative(change.name, change.name, checked(change))
    if isinstance(change, Mapping):
        return _by_keys(shop, ",".join(f"{key}={value}" for key, value in change.items()), list(change.items()))
    name = os.fspath(change)
    if "=" not in name or Path(name[:LONGEST_NAME]).exists():
        return Alternative(name, Path(name).name, read_scenario(name))
    pairs: list[tuple[str, Any]] = []
    for piece in name.split(","):
        key, equals, value = piece.partition("=")
        if equals:
            pairs.append((key.strip(), value.strip()))
        elif pairs:  # The comma belongs to a value or to a name.
            pairs[-1] = pairs[-1][0], f"{pairs[-1][1]},{piece}"
        else:
            pairs = [(key.strip(), value.strip()) for key, _, value in [name.rpartition("=")]]
            break
    return _by_keys(shop, name, pairs)


def _by_keys(shop: Scenario, name: str, pairs: list[tuple[str, Any]]) -> Alternative:
    money, values, titles = dict[str, float](), dict[str, Any](), list[str]()
    for key, value in pairs:
        if (own := key.lower().replace("_", "-")) in ("price", "upkeep"):
            money[own] = amount(f"{FLAG} {own}", value)[0]
        elif own in ADDITIONS:
            shop, title = ADDITIONS[own](shop, str(value))
            titles.append(title)
        else:
            values[key] = value
    other = changed(shop, values, FLAG, also=[*ADDITIONS, "price", "upkeep"])
    if not (titles := titles + [_title(shop, other, key, value) for key, value in values.items()]):
        raise InputError.one(FLAG, f"{name!r} changes nothing", "Add what is bought, such as crews=3")
    return Alternative(name, " and ".join(titles), other, money.get("price"), money.get("upkeep", 0.0))


def _title(shop: Scenario, other: Scenario, key: str, value: Any) -> str:
    path = addresses(shop, key)[0].path
    if path == ("crews",) and other.crews:
        return f"{other.crews} fitter{'s' * (other.crews > 1)}"
    if "*" not in key and path[::2] == ("spares", "stock"):
        return f"a stock of {other.spares[str(path[1])].stock} for {path[1]}"
    words = [word for word in key.replace("_", " ").split(".") if word not in ("machines", "components")]
    return f"{' '.join(words).replace('*', 'every')} at {value}"


def _showing(shop: Scenario) -> dict[str, tuple[str, Component]]:
    """The components that a sensor could watch, with their machines."""
    own = ((machine.id, each) for machine in shop.machines for each in machine.components)
    return {f"{id}.{each.id}": (id, each) for id, each in own if each.shows_wear and each.takes_pm}


def _has_sensor(shop: Scenario, machine: str, component: Component) -> bool:
    return any(row.is_sensor and row.machine == machine and row.applies_to(component) for row in shop.programme)


def _with_sensor(shop: Scenario, name: str) -> tuple[Scenario, str]:
    """It reads in no time, and for nothing: what it costs belongs in `price` and `upkeep`."""
    if name not in (showing := _showing(shop)):
        mend = suggest(name, showing) if showing else "Give a component a warning or the law degradation, and a PM"
        raise InputError.one(FLAG, f"{name!r} is no MACHINE.COMPONENT that shows its wear", mend, "add-sensor")
    id, component = showing[name]
    limit = component.fails_at and SENSOR_LIMIT * component.fails_at
    row = Task(id, "inspect", 0.0, name_in_rows(shop, id, component), act_at=limit, time=0.0, cost=0.0)
    return replace(shop, programme=(*shop.programme, row)), f"a sensor on {subject(id, component.id)}"


def _with_second(shop: Scenario, id: str) -> tuple[Scenario, str]:
    """A new machine that can do all that this one can. It comes last, so the others keep their luck."""
    if id not in shop.machine_index:
        raise InputError.one(FLAG, f"there is no machine {id!r}", suggest(id, shop.machine_index), "add-machine")
    new, own = next(name for n in count(2) if (name := f"{id} ({n})") not in shop.machine_index), shop.machine(id)
    components = tuple(replace(each, age=0.0, level=None, state=ComponentState()) for each in own.components)

    def either(operation: Operation) -> Operation:
        if id not in operation.times or operation.in_hand:
            return operation
        return replace(operation, times={**operation.times, new: operation.times[id]}, modes=())

    larger = replace(
        shop,
        machines=(*shop.machines, replace(own, id=new, age=0.0, components=components, state=MachineState())),
        jobs=tuple(replace(job, operations=tuple(map(either, job.operations))) for job in shop.jobs),
        changeovers=tuple(
            each for row in shop.changeovers for each in (row, replace(row, machine=new))[: 1 + (row.machine == id)]
        ),
        programme=(*shop.programme, *(replace(row, machine=new) for row in shop.programme if row.machine == id)),
    )
    return larger, f"a second {id}"


def _closed_hours(shop: Scenario, name: str) -> Calendar | None:
    """A calendar that is open when the regular pattern of this one is closed. None if that never is."""
    hours = hours_of(shop, name)
    if not math.isfinite(period := hours.period):
        return None
    start = period * math.ceil(max((each for each in hours.closings if math.isfinite(each)), default=0.0) / period)
    windows = [(0.0, 0.0), *((a - start, b - start) for a, b in hours.windows(start, start + period)), (period, period)]
    gaps = tuple((closes, opens) for (_, closes), (opens, _) in pairwise(windows) if opens > closes)
    return Calendar(period=period, windows=gaps) if gaps else None


def _off_shift(shop: Scenario, value: str) -> tuple[Scenario, str]:
    """One calendar holds for PMs and repairs, so a repair then waits for the shift's end too."""
    if value.lower() not in ("true", "yes", "1"):
        raise InputError.one(FLAG, f"it is {value!r:.60}", "Write off-shift=true", "off-shift")
    used = dict.fromkeys(work_calendar(shop, machine) for machine in shop.machines)
    if not (closed := {f"off {name}": own for name in used if (own := _closed_hours(shop, name))}):
        raise InputError.one(FLAG, "the shop never closes", "Give it a calendar of shifts", "off-shift")
    machines = (
        replace(machine, maintenance_calendar=name)
        if (name := f"off {work_calendar(shop, machine)}") in closed
        else machine
        for machine in shop.machines
    )
    return replace(shop, machines=tuple(machines), calendars={**shop.calendars, **closed}), "all maintenance off shift"


ADDITIONS: dict[str, Callable[[Scenario, str], tuple[Scenario, str]]] = {
    "add-machine": _with_second,
    "add-sensor": _with_sensor,
    "off-shift": _off_shift,
}
