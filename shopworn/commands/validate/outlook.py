"""What a validation comes to: whether the plan holds, what is to blame, and which change is advised."""

import math
from typing import Literal, NamedTuple

from shopworn.commands.validate import lateness
from shopworn.commands.validate.summary import Change, Confirmed, Risk, ValidationSummary
from shopworn.stats.estimates import Estimate, shown_level

Prospect = Literal["nothing due", "holds", "unproven", "may not hold", "will not hold"]

# A plan will not hold if all its due dates are kept less often than this.
EVEN_CHANCE = 0.5


class Culprit(NamedTuple):
    """The machine or component without whose failures most tardiness would go."""

    name: str
    saving: Estimate
    share: float  # of the tardiness cost
    rare: bool


class Advised(NamedTuple):
    changes: list[Change]
    outcome: Confirmed
    plan_file: str


def prospect(summary: ValidationSummary) -> Prospect:
    """A plan holds if each job can be promised for its due date, with the confidence that was asked for."""
    risk = summary.risk
    if not lateness.count_due(risk.jobs):
        return "nothing due"
    if not lateness.unsafe(risk.jobs):
        return "holds" if supports_confidence(risk) else "unproven"
    surely_late = (summary.plan.metrics["on_time"].high or 1.0) < EVEN_CHANCE
    return "will not hold" if surely_late or late_as_planned(risk) else "may not hold"


def late_as_planned(risk: Risk) -> list[str]:
    return [id for id, status in lateness.unsafe(risk.jobs).items() if status == lateness.AS_PLANNED]


def supports_confidence(risk: Risk) -> bool:
    return shown_level(risk.confidence, risk.replications) == risk.confidence


def confidence(asked: float, replications: int) -> str:
    """That which was asked for or, rounded down, the lower one that the runs support."""
    if (level := shown_level(asked, replications)) < asked:
        scale = 10 ** (2 + math.ceil(-math.log10(1 - level)))
        level = math.floor(level * scale) / scale
    return f"{100 * level:.10g} %"


def culprit(risk: Risk) -> Culprit | None:
    """A component where the worst machine has any. None unless its saving is certain."""
    found = risk.attribution
    if not found.machines:
        return None
    name, blame = next(iter(found.machines.items()))
    saving, rare = blame.saving, name in found.rare_savings
    if part := next((each for each in found.components if each.machine == name), None):
        name, saving, rare = f"the {part.component} of {name}", part.saving, part.rare
    if saving.low is None or saving.low <= 0:
        return None
    return Culprit(name, saving, saving.mean / found.tardiness_cost.mean, rare)


def advised(risk: Risk) -> Advised | None:
    """Of the improved plan and the best single change, the one that saves more."""
    offers = [Advised([each.what], each.outcome, each.plan_file) for each in risk.suggestions[:1]]
    if improved := risk.improved:
        offers.insert(0, Advised(improved.changes, improved.outcome, improved.plan_file))
    return max(offers, key=lambda offer: offer.outcome.saving.mean, default=None)
