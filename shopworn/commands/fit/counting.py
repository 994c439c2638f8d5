"""How the ages of one kind of unit count: whether a repair renews, and what is made of PMs and of unknown ages."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scenarios.errors import InputError
from scenarios.formats.logs.records import Record, Step
from shopworn.commands.fit.estimation.estimate import LEAST_FAILURES, estimate
from shopworn.commands.fit.estimation.laws import LifeLaw
from shopworn.commands.fit.history import History
from shopworn.commands.fit.routines import follows_at_once, pms_keep_an_interval

# How much more log-likelihood one kind of repair needs, to count for more than a default and than the scenario's word.
HINT, CLEAR = 1.0, 3.0
# What holds for this share of the cases is the rule.
MOSTLY = 0.8


class Repairs(NamedTuple):
    """Whether a repair renews. `lead` is the log-likelihood that the log gives that over the other, if it has a say."""

    renew: bool
    lead: float | None = None

    @property
    def is_doubtful(self) -> bool:
        return self.lead is not None and self.lead < HINT


def lead_of_renewal(records: Sequence[Record], conditions: tuple[str, ...], law: LifeLaw) -> float | None:
    """The log-likelihood with repairs that renew, less that with minimal ones. None if the log cannot compare them."""
    renewed, minimal = (History(records, conditions, renews, comparable=True) for renews in (True, False))
    if renewed.failures != minimal.failures or np.array_equal(renewed.stop, minimal.stop):
        return None
    try:
        first, second = (estimate(history, law, with_limits=False).log_likelihood for history in (renewed, minimal))
    except InputError:
        return None
    return first - second


def likeliest_repairs(
    records: Sequence[Record], conditions: tuple[str, ...], law: LifeLaw, stated: bool | None
) -> Repairs:
    """`stated` is whether the scenario says that a repair renews. It stands unless the log is clearly against it."""
    if not all(record.in_order for record in records):
        return Repairs(False)
    after_failures = [after for record in records for step, after in pairwise(record.steps) if step.failed]
    if sum(step.renews and follows_at_once(step) for step in after_failures) >= MOSTLY * len(after_failures) > 0:
        # The log lists each replacement as a PM too.
        return Repairs(stated is not False)
    lead = lead_of_renewal(records, conditions, law)
    if lead is None and any(not step.aged for record in records for step in record.steps):
        lead = lead_of_renewal([as_if_new(record) for record in records], conditions, law)
    if lead is None:
        return Repairs(bool(stated))
    renew = lead > (HINT if stated is None else -CLEAR if stated else CLEAR)
    return Repairs(renew, lead if renew else -lead)


def with_presumed_ages(records: Sequence[Record], renews: bool) -> tuple[list[Record], list[str]]:
    """Where too little would be left otherwise, units count as new at the log's start. Those are named."""
    history = History(records, (), renews)
    too_few = history.left_out > 0 and history.failures < LEAST_FAILURES

    def needs_presuming(record: Record) -> bool:
        begins_unaged = any(not step.aged and step.start < step.stop for step in record.steps)
        return begins_unaged and (too_few or not (renews or any(step.renews for step in record.steps)))

    presumed = {record.unit: as_if_new(record) for record in records if needs_presuming(record)}
    return [presumed.get(record.unit, record) for record in records], [unit.name for unit in presumed]


def as_if_new(record: Record) -> Record:
    """Without a failure in the log's first instant, which would be at an age of 0."""
    steps = (step for step in record.steps if step.aged or step.stop > 0 or not step.failed)
    return replace(record, steps=[step._replace(aged=True) for step in steps])


def pms_are_findings(records: Sequence[Record], in_doubt: bool) -> bool:
    """Whether the PMs come straight after inspections, and at no regular interval. Then those called for them."""
    pms = [
        _follows_inspection(*pair) for record in records for pair in pairwise(record.steps) if pair[1].meaning == "pm"
    ]
    if not sum(pms) >= MOSTLY * len(pms) > 0:
        return False
    regular = pms_keep_an_interval(records)
    return in_doubt if regular is None else not regular


def with_findings(record: Record, warning: float, pms_too: bool) -> Record:
    """A finding shows that the failure would have come within `warning`."""
    steps = record.steps[:1]
    for before, step in pairwise(record.steps):
        found = step.meaning == "finding" or (pms_too and step.meaning == "pm" and _follows_inspection(before, step))
        steps.append(step._replace(meaning="finding", window=warning) if found else step)
    return replace(record, steps=steps)


def _follows_inspection(before: Step, step: Step) -> bool:
    return before.meaning == "inspection" and follows_at_once(step)
