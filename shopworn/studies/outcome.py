"""Who wins a comparison, what it saves against the next best and against the plant's own way, and at what price."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from policies.dispatch import Dispatch
from scenarios.shop import Scenario
from shopworn.stats import paired
from shopworn.stats.estimates import Estimate
from shopworn.studies.experiment import Sample, System, tally_of
from shopworn.studies.regime import Regime
from shopworn.studies.summarising import basis, did_the_same
from shopworn.summaries.outcome import Lead, Outcome, Price
from sim.accounting.metrics import TOTAL_COST

# A price is large from this multiple of the rival's figure on. A share must also be worse by so many points.
LARGE_RATIO = 1.25
LARGE_POINTS = {"availability": 0.01, "jobs_on_time": 0.05}


class Contender(NamedTuple):
    policy: str
    schedule: str
    system: int  # its place in the samples


def outcome_of(regime: Regime, samples: Sequence[Sample], among: Sequence[Contender] = ()) -> Outcome | None:
    """By default, of all the systems. None if none keeps up."""
    among = among or [Contender(name, "", system) for system, name in enumerate(samples[0].names)]
    tally, systems = basis(samples), samples[0].experiment.systems
    order = paired.ranking(tally_of(tally, [each.system for each in among]), TOTAL_COST)
    ranked = [among[place] for place in order]
    if not (keeping_up := [each for each in ranked if each.system not in samples[0].overloads]):
        return None
    winner, family = ranked[0], paired.family_size(len(keeping_up), samples[0].compares_with_best)
    others = [each for each in ranked[1:] if not did_the_same(tally, winner.system, each.system)]

    def lead(rival: Contender | None) -> Lead | None:
        if rival is None or rival not in others:
            return None
        if rival not in keeping_up:
            return Lead(policy=rival.policy, schedule=rival.schedule, amount=None, share=None, different=True)
        amount = paired.difference(tally, TOTAL_COST, rival.system, winner.system, family)
        share = paired.share_saved(tally, TOTAL_COST, rival.system, winner.system, family)
        different = paired.excludes_zero(amount)
        return Lead(policy=rival.policy, schedule=rival.schedule, amount=amount, share=share, different=different)

    kind, baseline = _baseline(ranked, systems)
    runner_up = others[0] if others else None
    rival = baseline if baseline in others else runner_up
    return Outcome(
        policy=winner.policy,
        schedule=winner.schedule,
        over_next=lead(runner_up),
        baseline=kind,
        over_baseline=lead(baseline),
        prices=list(_prices(regime, samples, winner, rival)) if rival and rival in keeping_up else [],
    )


def _baseline(
    ranked: Sequence[Contender], systems: Sequence[System]
) -> tuple[Literal["programme", "rule"] | None, Contender | None]:
    """The cheapest of the rules that follow the scenario's own programme, or else of all rules."""
    rules = [each for each in ranked if type(systems[each.system].policy) is Dispatch]
    if today := [each for each in rules if systems[each.system].policy.follows_programme]:
        return "programme", today[0]
    return ("rule", rules[0]) if rules else (None, None)


def _prices(regime: Regime, samples: Sequence[Sample], winner: Contender, rival: Contender) -> Iterator[Price]:
    if not (names := uncharged(regime.scenario)):
        return
    ours, theirs = (regime.metrics(samples, each.system, names) for each in (winner, rival))
    for name in names:
        if _far_worse(name, ours[name], theirs[name]):
            yield Price(metric=name, winner=ours[name], rival=theirs[name], against=rival.policy)


def uncharged(shop: Scenario) -> list[str]:
    """The metrics that a plant cares about, and that cost nothing in this scenario."""
    charged = {
        "flow_time": any(job.holding_cost for job in shop.jobs),
        "jobs_on_time": any(job.tardiness_cost for job in shop.jobs),
        "availability": any(machine.downtime_cost for machine in shop.machines),
        "wear_left": bool(shop.wear_cost or shop.demand),  # A long run pays for wear as it goes.
    }
    return [name for name, is_charged in charged.items() if not is_charged]


def _far_worse(name: str, ours: Estimate, theirs: Estimate) -> bool:
    if name in LARGE_POINTS:
        ours, theirs = _shortfall(ours), _shortfall(theirs)
    clearly = ours.low is None or theirs.high is None or ours.low > theirs.high
    large = ours.mean > max(LARGE_RATIO * theirs.mean, theirs.mean + LARGE_POINTS.get(name, 0.0))
    return clearly and large and math.isfinite(theirs.mean)


def _shortfall(share: Estimate) -> Estimate:
    low, high = (None if limit is None else 1 - limit for limit in (share.high, share.low))
    return Estimate(1 - share.mean, low, high)
