"""An alternative's figures, from its runs and the baseline's on the same luck."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimizer.programme.rows import by_component, owner
from scenarios.equipment import Task
from scenarios.shop import Scenario
from shopworn.answers.wording import Wording
from shopworn.commands.programme import tasks
from shopworn.commands.programme.searching import saving_of
from shopworn.commands.whatif.alternatives import Alternative
from shopworn.commands.whatif.summary import BASELINE, Priced
from shopworn.reports.metrics import SOURCES
from shopworn.stats.estimates import Estimate, of_values
from shopworn.studies.experiment import Sample
from shopworn.studies.long_run.course import demand_of, span_of
from sim.accounting.metrics import METRICS


def priced(alternative: Alternative, sample: Sample) -> Priced:
    place, systems = sample.names.index(alternative.name), sample.experiment.systems
    baseline, words = systems[0].truth, Wording.of(systems[0].truth)
    known = Priced(
        name=alternative.name,
        title=alternative.title,
        price=alternative.price,
        upkeep=alternative.upkeep,
        keeps_up=place not in sample.overloads,
        sources={},
        tasks=list(_other_tasks(baseline, systems[place].truth, words)),
    )
    if (rate := saving_of(sample, alternative.name, BASELINE)) is None:
        return known
    saving, years = rate.scaled(words.year), span_of(demand_of(baseline)) / words.year
    net = Estimate(saving.mean - known.upkeep, *(None if each is None else each - known.upkeep for each in saving[1:]))
    saved = dict(zip(METRICS, (sample.tally.means[0] - sample.tally.means[place]).tolist(), strict=False))
    sources = {title: sum(saved[part] for part in parts) / years for title, parts in SOURCES.items()}
    return replace(
        known,
        saving=saving,
        net=net,
        payback=_payback(alternative.price, net),
        sources={title: amount for title, amount in sources.items() if amount},
        jobs_on_time=_change(sample, place, "jobs_on_time"),
        availability=_change(sample, place, "availability"),
    )


def _payback(price: float | None, net: Estimate) -> Estimate | None:
    if price is None or net.mean <= 0:
        return None
    soonest, latest = (price / each if each and each > 0 else None for each in (net.high, net.low))
    return Estimate(price / net.mean, soonest, latest)


def _change(sample: Sample, place: int, metric: str) -> Estimate | None:
    changes = sample.rows[place, METRICS.index(metric)] - sample.rows[0, METRICS.index(metric)]
    return of_values(known) if len(known := changes[np.isfinite(changes)]) else None


def _other_tasks(baseline: Scenario, shop: Scenario, words: Wording) -> Iterator[str]:
    before, after = _by_owner(baseline), _by_owner(shop)
    for id in shop.machine_index:
        for name in ((id, each.id) for each in shop.components_of(id)):
            if set(rows := after.get(name, [])) != set(before.get(name, [])):
                yield f"{tasks.subject(*name)}: {tasks.described(rows, words)}"


def _by_owner(shop: Scenario) -> dict[tuple[str, str], list[Task]]:
    rows: dict[tuple[str, str], list[Task]] = {}
    for row in by_component(shop, shop.programme):
        rows.setdefault((row.machine, owner(row)), []).append(row)
    return rows
