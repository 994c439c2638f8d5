"""Which option is tuned, and over which values."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from policies.dispatch import Dispatch
from policies.lookup import Named, resolve
from policies.periodic import default_interval
from scenarios.errors import InputError
from scenarios.formats.addresses import time_of
from scenarios.formats.specs import parse_spec
from scenarios.formats.tables.numerals import Unreadable
from scenarios.shop import Scenario
from shopworn.studies.options import Value, value_of, values_of
from shopworn.studies.rules import default_range
from shopworn.studies.tuning import around, coarse

# With no range, the periodic interval is tried between these multiples of its default.
PERIODIC_RANGE = (0.25, 4.0)
MOST_VALUES = 200


class Asked(NamedTuple):
    parameter: str
    values: list[Value]  # those with which the search begins
    span: list[float] | None  # if it is over a range


def asked(policy: str | type, vary: Mapping[str, Any] | None, shop: Scenario) -> Asked:
    vary = vary or _usual(policy, shop)
    if len(vary) != 1:
        mend = "Write --vary NAME=v1,v2 or --vary NAME=LOW..HIGH"
        raise InputError.one("--vary", "exactly one option is tuned", mend)
    ((name, given),) = vary.items()
    if isinstance(given, str) and ".." in given:
        low, high = (_in_shop_time(value_of(end), shop) for end in given.split("..", 1))
        if isinstance(low, str) or isinstance(high, str) or low >= high:
            raise InputError.one("--vary", f"{given!r} is not a range", "Write LOW..HIGH, such as 40..200")
        return Asked(name, coarse([low, high]), [low, high])
    values = list(dict.fromkeys(_in_shop_time(value, shop) for value in values_of(given)))
    if not 2 <= len(values) <= MOST_VALUES:
        raise InputError.one("--vary", f"{name} has {len(values)} different values", f"Give 2 to {MOST_VALUES}")
    return Asked(name, values, None)


def untuned(policy: str | type) -> Named | None:
    """The policy as it was named. None if it cannot run without the option."""
    try:
        return resolve(policy)
    except InputError:
        return None


def _usual(policy: str | type, shop: Scenario) -> dict[str, str]:
    """The option that times a bundled policy's PMs, with a range. Empty for any other policy."""
    if isinstance(policy, str) and parse_spec(policy) == ("periodic", {}):
        if (interval := default_interval(shop)) == math.inf:
            raise InputError.one(shop.name, "no machine has a useful PM", "Give a range, as in --vary interval=40..200")
        return {"interval": "..".join(map(str, around(interval, PERIODIC_RANGE)))}
    if (entry := untuned(policy)) is None or type(entry.policy) is not Dispatch:
        return {}
    if not (ranged := default_range(shop, entry.fitted_to(shop).policy)):
        causes = {"none": "it makes no PM", "programme": "its PMs are those of the programme"}
        cause = causes.get(entry.policy.pm, "no machine has a useful PM")
        mend = "Give it a rule such as pm=age, or name an option and its values with --vary"
        raise InputError.one(entry.name, f"{cause}, so there is no interval to tune", mend)
    return {ranged[0]: "..".join(map(str, ranged[1]))}


def _in_shop_time(value: Value, shop: Scenario) -> Value:
    """A time with a unit, such as `6 weeks`, becomes a number, so that it has its place on the curve."""
    try:
        time = time_of(value, shop.time_unit) if isinstance(value, str) else None
    except Unreadable as error:
        raise InputError.one("--vary", *error.args) from None
    return value if time is None else value_of(f"{time:.12g}")
