"""Composing an answer, the plant's words, policies' titles, and the terminal's 30 lines."""

import itertools
from dataclasses import dataclass
from datetime import datetime

import pytest

from policies.descriptions import describe, describe_spec
from policies.lookup import BUNDLED, COMPARED
from scenarios.dates import Dates
from shopworn.answers.answered import Answered, Table
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import compose
from shopworn.answers.titles import titled
from shopworn.answers.wording import Wording
from shopworn.reports.bar_chart import Bar, bar_chart
from shopworn.stats.estimates import VOID, Estimate
from sim.protocol.dispatching import PM_RULES, ROUTES, RULES
from tests.answering import check_answer, check_terminal


def words(count):
    return " ".join(["word"] * count) + "."


def test_an_answer_has_four_sentences_and_80_words_and_keeps_the_most_important():
    assert compose("A", None, "", "B.", "C?", "D", "E") == ["A.", "B.", "C?", "D."]
    assert compose(words(40), words(40), "More.") == [words(40), words(40)]
    assert compose(words(40), words(41), "Fits.") == [words(40), "Fits."]
    assert len(compose(words(200), "More.")[0].split()) == 80


def test_a_fuller_form_never_crowds_out_another_sentence():
    assert compose([words(70), words(10)], words(10)) == [words(70), words(10)]
    assert compose([words(70), words(10)], [words(30), words(11)]) == [words(10), words(30)]


def test_money_has_its_currency_and_one_value_with_or_without_its_interval():
    euros, saving = Wording("h", "EUR"), Estimate(9937, 9051, 10823)
    assert (euros.money(saving), euros.about(saving)) == ("9,900 ± 900 EUR", "about 9,900 EUR")
    assert euros.money(Estimate(100, 85, 125)) == "100 EUR (85 to 125)"
    assert (Wording("h").money(saving), Wording("h").about(4137.0)) == ("9,900 ± 900", "about 4,140")


def test_a_rate_is_money_a_year_if_a_clock_measures_the_unit():
    assert Wording("h", "EUR").yearly(Estimate(1, 0.9, 1.1)) == "8,800 ± 900 EUR a year"
    assert Wording("min").about_yearly(1.0) == "about 526,000 a year"
    assert Wording("shift").yearly(12.0) == "12.0 per shift"


@pytest.mark.parametrize(
    ("hours", "said"),
    [
        *[(0.5, "30 minutes"), (1.5, "90 minutes"), (47, "47 hours"), (247, "10 days"), (1008, "6 weeks")],
        *[(8760, "12 months"), (21900, "2.5 years"), (1 / 3600, "1 second"), (0, "0 h")],
    ],
)
def test_a_duration_is_in_the_unit_that_a_person_would_use(hours, said):
    assert Wording("h").duration(hours) == said


def test_an_interval_is_in_running_time_and_by_the_clock_and_a_time_is_a_date():
    assert Wording("min").every(6240, 14800) == "every 104 running hours, about every 10 days"
    assert Wording("shift").every(12.5) == "every 12.5 shift of running"
    dated = Wording("h", dates=Dates(datetime(2026, 3, 30, 6), 3600))
    assert (dated.moment(32.08), dated.when(Estimate(32, 31.5, 32.5))) == (
        "Tue 31 Mar 14:05",
        "Tue 31 Mar 14:00 ± 30 minutes",
    )
    assert Wording("min").moment(135.5) == "135.5 min"


def test_inputs_are_called_assumed_only_while_their_note_stands():
    notes = ["Maintenance data are assumed, not measured, for M1: scale 161.", "No due dates were given. Each"]
    assert rests_on(notes) == "This rests on assumed maintenance data and due dates."
    assert rests_on(["The hazard of M1 is fitted."]) is None


def test_every_bundled_policy_has_its_own_title_and_a_sentence_in_plain_words():
    rules = [f"dispatch:rule={r}:route={w}:pm={p}" for r, w, p in itertools.product(RULES, ROUTES, PM_RULES)]
    found = [describe_spec(spec) for spec in {*BUNDLED, *COMPARED, *rules} - {"dispatch"}]
    assert len({each.title for each in found}) == len(found)
    for title, sentence in found:
        check_answer([sentence, f"With {title}."])


def test_a_users_policy_is_described_by_its_attributes_or_else_its_name_and_docstring():
    @dataclass
    class EarlyPMs:
        limit: float = 1

    class HazardLimit:
        """Do a PM at a hazard
        of 0.2. More follows."""

    class Titled(HazardLimit):
        title, description = "the night rule", "Do PMs at night"

    assert describe(EarlyPMs()) == ("early PMs", "")
    assert describe(HazardLimit()) == ("hazard limit", "Do a PM at a hazard of 0.2.")
    assert describe(Titled()) == ("the night rule", "Do PMs at night.")
    assert describe_spec("missing.py:Mine") == ("missing.py:Mine", "")


def test_policies_with_one_title_are_told_apart_by_their_options():
    found = titled(["periodic", "periodic:interval=50", "run-to-failure"])
    assert [each.title.partition(" (")[2] for each in found.values()] == ["default)", "interval 50)", ""]


class Wordy(Answered):
    def __init__(self, rows, warnings, notes):
        self.rows, self.warnings, self.notes = rows, warnings, notes

    def _answer(self):
        return [words(80)]

    def _table(self):
        return Table(["Row"], [[f"row {n}"] for n in range(self.rows)], note="A note.")

    def _blocks(self):
        return ["All the rest"]

    def _warnings(self):
        return [f"Warning {n}: {words(30)}" for n in range(self.warnings)]

    def _notes(self):
        return [f"It is assumed that {words(30)}"] * self.notes + ["The data are from a paper."]

    def _next_step(self):
        return "Next: act."


@pytest.mark.parametrize(("rows", "warnings", "notes"), list(itertools.product([0, 3, 99], [0, 2, 40], [0, 9])))
def test_the_terminal_keeps_to_30_lines_and_says_what_it_leaves_out(rows, warnings, notes):
    result = Wordy(rows, warnings, notes)
    printed = f"{result}\n\nWrote\nMore"
    check_terminal(printed, result.answer)
    assert ("Assumed" in printed) == bool(notes) and "paper" not in printed
    shown = printed.count("\nrow ")
    assert shown == rows or (shown >= 1 and f"{rows - shown} more rows" in printed)
    told = printed.count("- Warning ")
    assert told == warnings or (told >= 3 and f"{warnings - told} more: see --details" in printed)
    assert result.details().count("- Warning ") == warnings and "All the rest" in result.details()


def test_bars_share_one_scale_from_zero_and_a_long_one_is_cut():
    bars = [
        Bar("parts", "", Estimate(30, 20, 40), {"a": 10, "b": 20, "none": 0}),
        Bar("loss", "", Estimate(-10, None, None)),
        Bar("long", "", Estimate(500, 400, 600)),
        Bar("void", "", VOID),
    ]
    chart = bar_chart(bars, most=50)
    assert [[piece[:2] for piece in row.pieces] for row in chart.rows] == [
        [(10, 10), (20, 20)],
        [(0, 10)],
        [(10, 50)],
        [],
    ]
    assert [(row.whisker, row.cut) for row in chart.rows[:3]] == [((30, 50), False), (None, False), (None, True)]
    assert list(chart.legend) == ["a", "b"]
