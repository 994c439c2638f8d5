"""How to shorten a long stage. Only what would work for it is said."""

from collections.abc import Sequence
from typing import Any

from sim.protocol.policy import events_of

FEWER_REPLICATIONS = "A quarter of the --replications takes a quarter of the time, and gives intervals twice as wide."
SHORTER_SEARCH = "A quarter of the --effort takes a quarter of the time, or --time-limit sets the seconds."
KEEP_WORK = "With --out DIR, finished work is kept, and --resume goes on after an interruption."
# A policy is slow if a run of it is guessed to take at least this share of the slowest one's.
SLOW_SHARE = 1 / 3


def for_systems(systems: Sequence[Any]) -> list[str]:
    """For the systems of a study: each has a name, an engine, a policy, a truth, and a guess at its `seconds`."""
    if not systems:
        return []
    most, advice = max(system.seconds for system in systems), []
    slow = [system for system in systems if system.engine != "compiled" and system.seconds >= SLOW_SHARE * most]
    if slow and len(_names(slow)) < len(_names(systems)):
        take, them = ("takes", "it") if len(_names(slow)) == 1 else ("take", "them")
        advice.append(f"{_listed(slow)} probably {take} most of the time; compare the others without {them} first.")
    if rolling := [system for system in slow if hasattr(system.policy, "replan_every")]:
        advice.append(f"A lower --effort shortens each of the many plannings of {_listed(rolling)}.")
    if reacting := [system for system in slow if getattr(system.policy, "react", False) is True]:
        example = f"{reacting[0].name.replace(':react=true', '')}:react=false"
        advice.append(f"{example} keeps its plan after a failure, which is a weaker policy but faster to run.")
    if any(system.follows_plan and not events_of(system.policy) for system in slow):
        advice.append("--engine auto gives the same figures far faster.")
    if any(system.truth.demand for system in systems):
        advice.append("The time grows with the demand's horizon, so a shorter one in the scenario saves as much.")
    return advice


def for_workers(workers: int, cores: int) -> list[str]:
    return [f"--workers {cores} uses all cores, and changes no result."] if workers < cores else []


def _names(systems: Sequence[Any]) -> list[str]:
    return list(dict.fromkeys(system.name for system in systems))


def _listed(systems: Sequence[Any], most: int = 4) -> str:
    names = _names(systems)
    names = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
