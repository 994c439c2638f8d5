"""What `compare` advises, on shops that never fail, so that every figure is known."""

from dataclasses import dataclass, replace

import pytest

import shopworn
from benchmarks.guarantees import OneOf
from shopworn.reports.comparison import charts
from tests.answering import check_terminal, keeps_to_answers
from tests.commands import run_command
from tests.shops import EXAMPLES, job, machine, plan, shop

# B is due at once, and each unit of its delay costs 2. Behind A it is 30 late, and ahead of it on time.
SHOP = shop(
    [machine(scale=1e12, repair_cost=0)],
    [job("A", {"M1": 30}), job("B", {"M1": 10}, due=10, tardiness_cost=2)],
    currency="EUR",
    wear=shopworn.Wear(alpha=0),
)
FIFO, DUE_FIRST = "dispatch:rule=fifo", "dispatch:rule=edd"


def b_first(b=0, a=None):
    return plan(("M1", b, "B", 1), ("M1", b + 10 if a is None else a, "A", 1))


@dataclass
class UrgentFirst:
    """Put the urgent job first. It is not much of a policy."""

    def prepare(self, scenario, plan, context):
        return b_first(1)


def compared(policies, scenario=SHOP, replications=100):
    return shopworn.compare(scenario, policies, b_first(), replications=replications, workers=1)


def test_the_saving_is_against_the_simple_rule_and_the_next_best_is_named_too():
    result = compared([UrgentFirst, FIFO, OneOf((b_first(5),))])
    assert result.answer == [
        "Use urgent first: put the urgent job first.",
        "A batch then costs about 2.00 EUR, which is 58.0 EUR less than with the best simple rule tried (first in, "
        "first out, no PMs).",
        "Most of that is in lateness; the next best (one of) costs 8.00 EUR more.",
    ]
    keeps_to_answers(result)
    assert [(bar.figure, bar.marked) for bar in charts.costs(result.overview)] == [
        ("2.00", True),
        ("10.0", False),
        ("60.0, simple rule", False),
    ]


def test_a_simple_rule_that_wins_is_said_to():
    first, saving, rest = compared([UrgentFirst, DUE_FIRST, FIFO]).answer
    assert first == "Run the job that is due first, and do no PMs."
    assert saving.endswith("2.00 EUR less than with the next best (urgent first).")
    assert rest.endswith("no other way tried beats this simple rule.")


def test_the_saving_is_against_todays_programme_if_there_is_one():
    # Its PM, which costs 10 and takes 5, is due once, between the two jobs.
    today = replace(SHOP, programme=(shopworn.Task("M1", "pm", 25),))
    against = compared([UrgentFirst, "dispatch:pm=programme", FIFO], today).answer[1]
    assert against.endswith("which is 78.0 EUR less than with today's programme.")
    assert (
        "no other way tried beats today's programme"
        in compared([UrgentFirst, f"{DUE_FIRST}:pm=programme"], today).answer[2]
    )


def test_a_price_that_nothing_charges_for_is_named_until_it_is_charged():
    # A waits until 200, so jobs spend (10 + 230) / 2 in the shop, against (30 + 40) / 2.
    policies = {"waiting": OneOf((b_first(0, 200),)), FIFO: FIFO}
    said = "But jobs spend 120 min in the shop instead of 35.0, which is free without a holding_cost."
    assert compared(policies).answer[-1] == said
    charged = replace(SHOP, jobs=tuple(replace(own, holding_cost=0.01) for own in SHOP.jobs))
    assert "holding_cost" not in " ".join(compared(policies, charged).answer)


def test_one_run_proves_nothing_and_one_policy_saves_nothing():
    assert "one run cannot show" in compared([UrgentFirst, FIFO], replications=1).answer[1]
    assert shopworn.compare(SHOP, [FIFO], replications=100, workers=1).answer == [
        "A batch costs 60.0 EUR with first in, first out, no PMs.",
        "A job spends 35.0 min in the shop, and 50.0 % of jobs are on time.",
    ]


def test_long_names_do_not_crowd_out_what_is_assumed():
    policies = {" ".join([word] * 22): OneOf((b_first(start),)) for start, word in enumerate(["one", "two", "three"])}
    result = compared(policies, replace(SHOP, notes=("No due dates were given. Each job is assumed due at 10.",)))
    assert keeps_to_answers(result, page=False).endswith("This rests on assumed due dates.")
    assert "Assumed\n  - No due dates were given." in str(result)


@pytest.mark.parametrize("flag", ["", "--details"])
def test_the_command_prints_one_table_and_the_rest_on_request(flag, tmp_path):
    policies = f"left-shift,{EXAMPLES / 'hazard_limit.py'}:HazardLimit,{EXAMPLES / 'same_family.py'}:SameFamily"
    line = f"compare tiny --policies {policies} --effort 0.02 --replications 20 --workers 1 --out {tmp_path} {flag}"
    status, out, _ = run_command(line)
    assert status == 0 and f"Wrote {tmp_path / 'report.html'}" in out
    assert ("As planned" in out, "--details prints the rest." in out) == (bool(flag), not flag)
    if not flag:
        check_terminal(out, shopworn.load(tmp_path).answer)
