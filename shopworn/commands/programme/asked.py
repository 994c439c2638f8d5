"""What a user asks of a programme, checked; and the shop as a long run."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from optimizer.programme.intervals import DAY, Clock, Intervals
from optimizer.programme.rows import by_component, owner
from optimizer.programme.search import Wishes
from policies.dispatch import Dispatch
from policies.lookup import Named, resolve
from scenarios.errors import InputError, suggest
from scenarios.formats.addresses import time_of
from scenarios.formats.tables.durations import period_named, unit_in
from scenarios.formats.tables.numerals import Unreadable
from scenarios.shop import Demand, Order, Scenario
from shopworn import text
from shopworn.answers.wording import Wording
from shopworn.studies.long_run.load import least_load
from shopworn.studies.options import Keywords, Options, amount, positive, share
from sim.wear.laws import law_of

ROUNDING = 0.005
# Jobs with no demand come again at this load of the busiest machine. The horizon holds so many batches at first.
USUAL_LOAD, BATCHES = 0.8, 30
# With no jobs, it holds the shortest life so many times.
LIVES = 10


class WishKeywords(Keywords, total=False):
    """With the fields of `Asked.of`; docs/programme.md describes them."""

    intervals: str | Iterable[float | str] | None
    lock: str | Iterable[str] | None
    least_availability: float | str | None
    rounding: float | str
    policy: str | None
    repeat: float | str | None


OWN_KEYWORDS = WishKeywords.__annotations__.keys() - Keywords.__annotations__.keys()


@dataclass(frozen=True)
class Asked:
    """`given` is the shop as it was read, with its locks. `policy` is None if the best rule is to be sought."""

    options: Options
    given: Scenario
    wishes: Wishes
    policy: Named | None
    repeat: float | None  # None if the shop's jobs need no repeating
    is_repeat_chosen: bool
    has_replications: bool

    @classmethod
    def of(cls, scenario: Any, keywords: WishKeywords, keeps_stocks: bool) -> Self:
        options = Options(**{name: value for name, value in keywords.items() if name not in OWN_KEYWORDS})  # type: ignore[arg-type]
        shop = _locked(options.shop(scenario), keywords.get("lock") or ())
        least, repeat = keywords.get("least_availability"), keywords.get("repeat")
        wishes = Wishes(
            Intervals(shop.time_unit, tuple(_allowed(keywords.get("intervals") or (), shop.time_unit))),
            share("--rounding", keywords.get("rounding", ROUNDING), ends=True),
            None if least is None else share("--least-availability", least),
            keeps_stocks,
            options.effort,
        )
        policy = _dispatching(keywords.get("policy"), shop)
        return cls(options, shop, wishes, policy, _repeat(repeat, shop), repeat is None, "replications" in keywords)

    def recorded(self) -> dict[str, Any]:
        """All that a result depends on beside the options and the scenario."""
        wishes = self.wishes
        return {
            "intervals": sorted({every for _, every in wishes.intervals.allowed}),
            "clocks": wishes.intervals.clocks,
            "least_availability": wishes.least_availability,
            "rounding": wishes.rounding,
            "keep_stocks": wishes.keeps_stocks,
            "policy": self.policy.name if self.policy else None,
            "repeat": self.repeat,
            "replications": self.options.replications if self.has_replications else 0,
        }

    def long_run(self, shop: Scenario) -> Scenario:
        """The shop, or one like it, with a demand. It pays for its wear as it goes, so none is left to price."""
        shop = replace(shop, wear_cost=0.0)
        if shop.demand:
            return shop
        if not shop.jobs:
            lives = [law_of(each).characteristic_life for id in shop.machine_index for each in shop.components_of(id)]
            note = "There are no jobs, so machines age whenever they are open, and downtime costs its stated price."
            return replace(shop, demand=Demand(shop.now + LIVES * min(lives)), notes=(*shop.notes, note))
        repeat = self.repeat or _usual_repeat(shop)
        why = f", which loads the busiest machine to {text.percent(USUAL_LOAD)}; --repeat sets another pace"
        note = f"The jobs are assumed to come again every {Wording.of(shop).duration(repeat)}"
        return replace(_repeated(shop, repeat), notes=(*shop.notes, f"{note}{why * self.is_repeat_chosen}."))


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str):
        return [each for each in map(str.strip, given.split(",")) if each]
    return list(given) if isinstance(given, Iterable) else [given]


def _time(flag: str, given: float | str, time_unit: str) -> float:
    try:
        time = time_of(given, time_unit) if isinstance(given, str) else None
    except Unreadable as error:
        raise InputError.one(flag, *error.args) from None
    if time is None and (isinstance(given, str) and given.endswith("%")):
        raise InputError.one(flag, f"it is {given!r:.60}", "Give a length of time, such as 6 weeks")
    return positive(flag, amount(flag, given)[0] if time is None else time)


def _allowed(given: Any, time_unit: str) -> Iterator[tuple[Clock, float]]:
    """One in days or longer units goes by the calendar. Any other may go by either clock."""
    for each in _listed(given):
        every = _time("--intervals", each, time_unit)
        if not isinstance(each, str) or (period_named(unit_in(each)) or 0.0) < DAY:
            yield "age", every
        yield "calendar", every


def _locked(shop: Scenario, names: str | Iterable[str]) -> Scenario:
    if not (names := {names} if isinstance(names, str) else set(names)):
        return shop
    rows, known = [], dict[str, None]()
    for row in shop.programme:
        parts = {f"{row.machine}.{owner(part)}": part for part in by_component(shop, [row])}
        known |= dict.fromkeys([row.machine, *parts])
        if row.machine in names:
            rows.append(replace(row, locked=True))
        elif names.isdisjoint(parts):
            rows.append(row)
        else:
            rows += [replace(part, locked=part.locked or name in names) for name, part in parts.items()]
    if unknown := sorted(names - known.keys()):
        mend = suggest(unknown[0], known) if known else "Give today's programme with --programme"
        raise InputError.one("--lock", f"today's programme has no row for {unknown[0]!r}", mend)
    return replace(shop, programme=tuple(rows))


def _dispatching(spec: str | None, shop: Scenario) -> Named | None:
    if spec is None:
        return None
    policy = resolve(spec).fitted_to(shop).policy
    if type(policy) is not Dispatch or policy.pm not in ("none", "programme"):
        cause = f"{spec} is not a dispatching rule that leaves the PMs to a programme"
        raise InputError.one("--policy", cause, "Give one such as dispatch:rule=edd:route=least-work")
    return resolve(spec) if policy.follows_programme else resolve(spec.replace(":pm=none", ""), {"pm": "programme"})


def _repeat(given: float | str | None, shop: Scenario) -> float | None:
    if shop.jobs and not shop.demand:
        return _usual_repeat(shop) if given is None else _time("--repeat", given, shop.time_unit)
    if given is not None:
        cause = "the scenario has its own demand" if shop.jobs else "the scenario has no jobs"
        raise InputError.one("--repeat", cause, "Leave it out")
    return None


def _usual_repeat(shop: Scenario) -> float:
    if not (load := least_load(_repeated(shop, 1.0)).load):
        raise InputError.one(shop.name, "its jobs take no time, so no load sets their pace", "Give --repeat")
    return float(f"{load / USUAL_LOAD:.3g}")


def _repeated(shop: Scenario, every: float) -> Scenario:
    """Each job that is no other's part comes at its place in the batch, with as long to go as it had."""
    parts, orders = {id for job in shop.jobs for id in job.after}, []
    for job in (job for job in shop.jobs if job.id not in parts):
        arrives = max(job.available, shop.now)
        lead_time = None if job.due is None else max(0.0, job.due - arrives)
        orders.append(Order(job.id, every, "regular", lead_time, shop.now + math.fmod(arrives - shop.now, every)))
    return replace(shop, demand=Demand(shop.now + BATCHES * every, tuple(orders)))
