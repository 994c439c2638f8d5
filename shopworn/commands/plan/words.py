"""What `plan` says of the plan that it has made or improved."""

from collections import Counter
from collections.abc import Iterator

from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.plan.summary import Improvement, PlanSummary
from shopworn.results.lateness import who_is_late
from shopworn.stats.estimates import Estimate


class Words:
    def __init__(self, shop: Scenario, summary: PlanSummary) -> None:
        self._shop, self._summary, self._wording = shop, summary, Wording.of(shop)

    def answer(self) -> list[Said]:
        summary = self._summary
        if summary.improvement:
            advice = [self._against_given(summary.improvement), self._rule_is_cheaper()]
        elif summary.objective == "makespan":
            advice = [self._shortest(), self._against_rule()]
        else:
            advice = [self._against_rule()]
        return [*advice, self._timeliness(), self._wear_left(), rests_on(summary.notes)]

    def findings(self) -> Iterator[str]:
        summary, wording = self._summary, self._wording
        yield from self.search()
        if simulated := summary.simulated:
            yield (
                f"With its sequences kept, the plan costs {wording.money(simulated.metrics['total_cost'])} over "
                f"{summary.replications:,} runs that no search has seen."
            )
            yield f"The worst 5 % average {wording.money(simulated.tail.cvar95)}."
        if rule := summary.against_rule:
            yield f"The best simple rule is {rule.title} ({rule.policy}), at {wording.money(rule.cost)}."
        yield from summary.caveats
        if summary.left_worn:
            yield (
                f"The plan leaves {text.some(summary.left_worn, 8)} past the best age for a PM. "
                "--default wear_cost=auto charges for that, and --planner robust then weighs it."
            )

    def search(self) -> Iterator[str]:
        """What the planner itself has achieved."""
        summary = self._summary
        if summary.improvement:
            yield from self._improved(summary.improvement)
            return
        found, goal = summary.stage_one, "makespan" if summary.objective == "makespan" else "stage-I cost"
        yield f"{found.planner} found a {goal} of {found.value:,.6g}."
        if found.bound is not None:
            yield f"No plan is below {found.bound:,.6g}."

    @property
    def _cost(self) -> str:
        assert self._summary.simulated
        return self._wording.about(self._summary.simulated.metrics["total_cost"])

    def _compared(self, excess: Estimate, rival: str) -> str:
        """A clause on a plan that costs `excess` more than `rival`."""
        if excess.low is not None and excess.low > 0:
            return f"{self._wording.money(excess)} more than {rival}"
        if excess.high is not None and excess.high < 0:
            return f"{self._wording.money(_negated(excess))} less than {rival}"
        return f"about the same as {rival}"

    def _against_rule(self) -> Said:
        summary, rule = self._summary, self._summary.against_rule
        if summary.simulated is None:
            return "Check this plan with validate before you run it, since it has not been tried under breakdowns."
        if rule is None:
            return f"With breakdowns this plan costs {self._cost}; it has not been compared with a simple rule."
        compared = self._compared(rule.excess, f"the best simple rule ({rule.title})")
        if not rule.loses:
            return f"Run this plan: with breakdowns it costs {self._cost}, which is {compared}."
        return f"{self._remedy()}: with breakdowns this plan costs {self._cost}, which is {compared}."

    def _remedy(self) -> str:
        if self._summary.is_robust:
            return "Follow a simple rule instead, or compare policies as below"
        return "Plan again with room for breakdowns, as below"

    def _rule_is_cheaper(self) -> Said:
        rule = self._summary.against_rule
        if rule is None or not rule.loses:
            return None
        lead = f"the best simple rule ({rule.title}) costs {self._wording.money(rule.excess)} less"
        return [f"{self._remedy()}: {lead}.", f"But {lead}."]

    def _against_given(self, improvement: Improvement) -> str:
        if improvement.kept:
            cost = f", which costs {self._cost} with breakdowns" if self._summary.simulated else ""
            return f"Keep your plan{cost}: no better one was found."
        moved = f"moves {improvement.moved or 'none'} of {text.counted(self._shop.operation_count, 'operation')}"
        if self._summary.objective == "makespan":
            sooner = self._wording.duration(improvement.given_value - improvement.value)
            moved += f" and ends {sooner} sooner" * (improvement.judged_by == "stage_one")
        if improvement.saving is None:
            return f"Change to the new plan, which {moved}."
        compared = self._compared(_negated(improvement.saving), "yours")
        outcome = f"with breakdowns it costs {self._cost}, which is {compared}"
        if improvement.is_dearer_under_failures:
            return f"Keep your plan, since the new one is better only if nothing fails: {outcome}."
        return f"Change to the new plan, which {moved}: {outcome}."

    def _shortest(self) -> str:
        summary = self._summary
        end, bound = summary.planned["makespan"], summary.bound
        proof = "" if bound is None else f", and none can end before {self._wording.moment(bound)}"
        return f"The shortest plan found ends at {self._wording.moment(end)} if nothing fails{proof}."

    def _timeliness(self) -> Said:
        summary = self._summary
        if not any(job.due is not None for job in self._shop.jobs):
            told = summary.objective == "makespan" and not summary.improvement
            return None if told else f"If nothing fails it ends at {self._wording.moment(summary.planned['makespan'])}."
        if summary.late:
            return f"Even if nothing fails, {who_is_late(summary.late, self._wording)}."
        if summary.simulated is None:
            return "If nothing fails, no job is late."
        share = text.interval(summary.simulated.metrics["on_time"], share=True)
        return [
            f"No job is late if nothing fails; with breakdowns, all are on time in {share} of runs.",
            f"All jobs are on time in {share} of runs.",
        ]

    def _wear_left(self) -> Said:
        if not (worn := self._summary.left_worn):
            return None
        return [
            f"It leaves {text.some(worn)} overdue for a PM, since wear left at the end costs nothing here; if the "
            "machines work on afterwards, set wear_cost to auto.",
            f"It leaves {text.some(worn, 1)} overdue for a PM; set wear_cost to auto to count that.",
        ]

    def _improved(self, improvement: Improvement) -> Iterator[str]:
        maker = self._summary.maker
        if improvement.freeze:
            fixed = text.counted(improvement.frozen, "activity", "activities")
            yield f"The plan is frozen up to {self._wording.moment(improvement.freeze)}, which fixes {fixed}."
        if improvement.new_orders:
            yield f"It lacked {text.some(improvement.new_orders)}, and is compared with that work at its end."
        price = f" at {improvement.move_cost:,.6g} for each moved operation" if improvement.move_cost else ""
        if improvement.kept:
            yield f"{maker} found no better plan{price}, so the given one is kept."
            return
        before, after = text.number(improvement.given_value, 4), text.number(improvement.value, 4)
        yield f"{maker} takes {self._measure(improvement)} from {before} to {after}{price}."
        kinds = Counter(change.kind for change in improvement.changes)
        if improvement.moved:
            yield f"Of the operations, {kinds['machine']:,} change their machine and {kinds['order']:,} their order."
        if kinds["time"]:
            yield f"For {text.counted(kinds['time'], 'operation')}, only the start changes."

    def _measure(self, improvement: Improvement) -> str:
        if improvement.judged_by == "stage_one":
            return "the makespan" if self._summary.objective == "makespan" else "the stage-I cost"
        tail = f"the mean of the worst {100 * (1 - improvement.cvar):g} % of costs"
        return tail if improvement.cvar else "the mean cost"


def _negated(estimate: Estimate) -> Estimate:
    return Estimate(-estimate.mean, estimate.high and -estimate.high, estimate.low and -estimate.low)


def warnings(improvement: Improvement) -> Iterator[str]:
    if improvement.dropped_orders:
        gone = text.some(improvement.dropped_orders, 8)
        yield f"Not in the shop, so taken out of the plan: {gone}. Add them to the shop if they are still wanted."
    if improvement.is_dearer_under_failures:
        yield (
            "The new plan is better only if nothing fails, and costs more than the given one when machines do. "
            "--planner robust lowers the cost under failures."
        )
