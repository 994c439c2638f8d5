"""The summary as the report shows it, in which policies with the very same plan are one."""

from typing import Any

from shopworn.reports.long_run.units import per, scaled
from shopworn.reports.tables import Data

_COSTS = ("total_cost", "regret", "price_of_belief")


def merged(data: Data) -> Data:
    """A summary that has only the first of the policies that share a plan."""
    data = by_name(data)
    stress = data["stress"]
    hidden = {name for others in stress.get("same_plans", {}).values() for name in others}

    def untied(leaders: Data) -> dict[str, Any]:
        return {**leaders, "tied": [name for name in leaders["tied"] if name not in hidden]}

    def without(by_policy: Data) -> dict[str, Any]:
        return {name: entry for name, entry in by_policy.items() if name not in hidden}

    return untied(data) | {
        "policies": without(data["policies"]),
        "ranking": [name for name in data["ranking"] if name not in hidden],
        "comparisons": [pair for pair in data["comparisons"] if not hidden & {pair["first"], pair["second"]}],
        "stress": {
            "same_plans": {},
            "on_one_schedule": [],
            **stress,
            "cells": [untied(cell) for cell in stress["cells"]],
            "regret": without(stress["regret"]),
        },
    }


def title(data: Data, name: str) -> str:
    """A policy's name, with the count of those that are `merged` into it."""
    others = [other for other in data["stress"].get("same_plans", {}).get(name, ()) if other not in data["policies"]]
    return f"{name} (+{len(others)})" if others else name


def by_name(data: Data) -> Data:
    """A summary that has every policy. In a long run they go by their labels, and costs are for the quoted period.

    If none keeps up as assumed, the safest stands as `best`.
    """
    if "long_run" not in data:
        return data
    labels = {name: policy["label"] for name, policy in data["policies"].items()}
    factor = per(data).length / data["long_run"]["span"]

    def shown(part: Any, is_cost: bool = False) -> Any:
        if not isinstance(part, dict):
            return list(map(shown, part)) if isinstance(part, list) else labels.get(part, part)
        if is_cost and "mean" in part:
            return scaled(part, factor)
        return {labels.get(key, key): shown(own, is_cost or key in _COSTS) for key, own in part.items()}

    found = {**data, **shown({key: data[key] for key in ("policies", "ranking", "best", "tied", "stress")})}
    return found | {"best": found["best"] or next(iter(found["stress"]["regret"])), "comparisons": []}
