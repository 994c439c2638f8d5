"""The work that arrives in a shop, as the arrays that both engines take."""

import math
from graphlib import TopologicalSorter
from statistics import fmean
from typing import NamedTuple

import numpy as np

from scenarios.demand import known_times, lead_time, single_jobs, with_parts
from scenarios.hours import Hours
from scenarios.shop import Job, Scenario
from scenarios.timing import Timing
from sim.jit import by_reference
from sim.jit.records import Array, record

# A row of `demand`. Each of its orders is a copy of the members first..stop-1.
SOURCE = record(every="f8", begins="f8", poisson="i8", first="i8", stop="i8")
# A job of an order, whose times count from the arrival, or a job that happens once, whose times count from 0.
MEMBER = record(
    job="i8",
    known="f8",
    release="f8",
    due="f8",  # infinite if it has none
    rate="f8",
    ready="f8",  # when it is also known, and free to go on
    in_hand="i8",  # 1 if its machine goes on with its first operation before anything else
    is_order="i8",  # 0 for a product's part, which counts in no metric but the tardiness cost
    awaited="i8",  # how many members it is after
    first="i8",  # the members that are after it are followers first..stop-1
    stop="i8",
    # For dispatching, a part with no due date takes that of its assembly, and the work that follows it there.
    target="f8",
    weight="f8",
    work_after="f8",
)
# A run is given up with this many open orders, and this multiple of those that could be open without any queue.
MOST_OPEN, MARGIN = 600, 5
# Or once a machine that wears has failed this often within one activity, at an age where that is to be expected.
WORN_OUT_FAILURES = 100
# There are so many delays, taken in steps of the golden ratio, from the beta distribution with both shapes `BELL`.
DELAYS, DELAY_STEP, BELL = 987, 610, 4


@by_reference
class Orders(NamedTuple):
    sources: Array  # SOURCE
    members: Array  # MEMBER. The first `singles` happen once, and are sorted by `known`.
    followers: Array  # int
    singles: int
    work_after: Array  # float, by operation: the mean times and the transfers that follow it in its job
    transfers: Array  # float, by operation
    warm_up: float
    horizon: float  # infinite without `demand`
    most_open: int
    deadline: float  # a run that still has orders to follow is given up then
    delays: Array  # float: replication r has its warm-up, horizon and deadline later by the r-th, in a cycle


def orders_of(timing: Timing, belief: Scenario) -> Orders:
    """`timing` is the truth's. What a policy is shown of the cost of lateness is from `belief`."""
    scenario, demand = timing.scenario, timing.scenario.demand
    known, tails = known_times(scenario), _tails(scenario)
    members: list[dict[str, float]] = []
    followers: list[int] = []
    singles = sorted(single_jobs(scenario), key=known.__getitem__)
    own = [_single(scenario.jobs[job], known[job]) for job in singles]
    weights = [job.tardiness_cost for job in belief.jobs]
    _add_members(scenario, singles, own, tails, weights, members, followers)
    hours = {*timing.work_hours, *timing.maintenance_hours}
    standstill = max(*map(_longest_closure, hours), *(machine.ready for machine in scenario.machines))

    def span(jobs: list[int]) -> float:
        return standstill + sum(tails[job][0] for job in jobs) / min(map(open_share, timing.work_hours))

    sources, unqueued, longest = [], 0.0, span(singles) + max((each["ready"] for each in own), default=0.0)
    for order in demand.orders if demand else ():
        product, first = scenario.job_index[order.job], len(members)
        jobs, lead = with_parts(scenario, [product]), lead_time(scenario, order)
        whole = {"is_order": 1, "due": math.inf if lead is None else lead}
        own = [whole if job == product else {} for job in jobs]
        _add_members(scenario, jobs, own, tails, weights, members, followers)
        sources.append((order.every, order.first, order.arrivals == "poisson", first, len(members)))
        unqueued, longest = unqueued + span(jobs) / order.every, max(longest, span(jobs))
    horizon = float(demand.horizon) if demand else math.inf
    return Orders(
        np.array(sources, SOURCE),
        np.array([tuple(member[name] for name in MEMBER.names or ()) for member in members], MEMBER),
        np.array(followers, np.int64),
        len(singles),
        np.array([tail for own_tails in tails for tail in own_tails[1:]], float),
        np.array([operation.transfer for operation in timing.operations], float),
        float(demand.warm_up or 0.0) if demand else 0.0,
        horizon,
        MOST_OPEN + int(min(MARGIN * unqueued, 1e6)) if demand else 0,
        2 * horizon + MARGIN * longest,
        staggered_delays(demand.stagger if demand else None),
    )


def staggered_delays(stagger: float | None) -> Array:
    """Times from 0 to `stagger`, of which any first few are spread evenly over a bell-shaped distribution.

    Over a bell, every phase of any cycle that is a third as long or shorter is about as likely as any other.
    """
    if not stagger:
        return np.zeros(1)
    from scipy.special import betaincinv

    places = (DELAYS // 2 + DELAY_STEP * np.arange(DELAYS)) % DELAYS
    return stagger * betaincinv(BELL, BELL, (places + 0.5) / DELAYS)


def open_share(hours: Hours) -> float:
    """The share of the time that is open, in the long run."""
    return hours.open_per_period / hours.period if hours.period < math.inf else 1.0


def _single(job: Job, known: float) -> dict[str, float]:
    times = {"known": known, "release": job.release, "ready": max(known, job.available)}
    return times | {"in_hand": job.operations[0].in_hand, "is_order": 1}


def _longest_closure(hours: Hours) -> float:
    return max(opens - closed for closed, opens in zip([0.0, *hours.closings], hours.openings, strict=False))


def _tails(scenario: Scenario) -> list[list[float]]:
    """For each job, the mean times and the transfers from its start, and from the end of each operation, to its end."""
    tails = []
    for job in scenario.jobs:
        own = [0.0]
        for index in reversed(range(len(job.operations))):
            transfer = job.operations[index - 1].transfer if index else 0.0
            own.append(own[-1] + fmean(job.operations[index].times.values()) + transfer)
        tails.append(own[::-1])
    return tails


def _add_members(
    scenario: Scenario,
    jobs: list[int],
    overrides: list[dict[str, float]],
    tails: list[list[float]],
    weights: list[float],
    members: list[dict[str, float]],
    followers: list[int],
) -> None:
    """Append a member for each of `jobs`, which hold all that they are after."""
    place = {scenario.jobs[job].id: len(members) + offset for offset, job in enumerate(jobs)}
    later: dict[int, list[int]] = {index: [] for index in place.values()}
    for row in jobs:
        for other in set(scenario.jobs[row].after):
            later[place[other]].append(place[scenario.jobs[row].id])
    for row, own, following in zip(jobs, overrides, later.values(), strict=True):
        job, first = scenario.jobs[row], len(followers)
        followers += following
        member: dict[str, float] = dict.fromkeys(MEMBER.names or (), 0) | {"job": row}
        member |= {"due": math.inf if job.due is None else job.due, "rate": job.tardiness_cost}
        member |= {"awaited": len(set(job.after)), "first": first, "stop": len(followers)}
        member |= own
        members.append(member | {"target": member["due"], "weight": weights[row]})
    for index in TopologicalSorter(later).static_order():
        # An assembly that the shop learns of later must not show in its parts.
        seen = [members[other] for other in later[index] if members[other]["known"] <= members[index]["known"]]
        if members[index]["due"] == math.inf and seen:
            lead = min(seen, key=lambda member: member["target"])
            transfer = scenario.jobs[int(members[index]["job"])].operations[-1].transfer
            work = transfer + tails[int(lead["job"])][0] + lead["work_after"]
            members[index] |= {"target": lead["target"], "weight": lead["weight"], "work_after": work}
