"""What the terminal shows of a comparison, beside its answer."""

from shopworn import text
from shopworn.answers.answered import Table
from shopworn.reports.comparison import tables
from shopworn.reports.comparison.overview import ROBUST, Overview

MOST_ROWS = 12


def table(view: Overview) -> Table:
    return tables.brief_ranking(view, MOST_ROWS)


def next_step(view: Overview) -> str:
    """How to ask for the cheapest policy in another command, where its row does not tell."""
    if (winner := view.winner) is None or len(view.rows) == 1:
        return ""
    needs_schedule = winner.schedule == ROBUST and winner.name.partition(":")[0] != ROBUST
    if winner.name in table(view).rows[0] and not needs_schedule:
        return ""
    return f"In commands, the first row is {winner.name}{f' with --planner {ROBUST}' * needs_schedule}"


def details(view: Overview) -> list[str]:
    """Paragraphs and tables. Those that have nothing to show are empty."""
    found = [str(tables.ranking(view)), str(tables.two_way(view))]
    if winner := view.winner:
        found += [str(tables.parts(view)), str(tables.variance(view)), str(tables.components(view, winner.figures))]
        if view.record.long_run:
            found += [text.paragraph(f"Each machine, with {winner.title}:"), str(tables.machines(view, winner.figures))]
    overloads = [f"{row.label}: {own.reason}." for row in view.rows if (own := row.figures.overloaded)]
    policies = [f"{own.title} ({name}). {own.sentence}" for name, own in view.descriptions.items()]
    return [*found, text.section("Overloaded", overloads), text.section("Policies", [*policies, *tables.alike(view)])]
