"""The summary as the report shows it, in which policies with the very same plan are one."""

from typing import Any

from shopworn.reports.tables import Data


def merged(data: Data) -> Data:
    """A summary that has only the first of the policies that share a plan."""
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
