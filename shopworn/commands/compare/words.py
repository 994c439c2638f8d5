"""The verdict of `compare`: its findings in full. The short answer is in reports/comparison/advice.py."""

from collections.abc import Iterator, Sequence

from shopworn.reports.comparison import findings
from shopworn.reports.comparison.overview import Overview
from shopworn.stats.estimates import Estimate
from shopworn.summaries.split import SourceSaving, Split
from shopworn.summaries.standing import Selection
from shopworn.summaries.summary import Summary
from shopworn.text import interval, listed, number, percent

SOURCES = {"schedule": "the schedule", "pms": "PMs", "reacting": "reacting"}
ONE_BATCH = (
    "This is one batch of work; to choose a strategy for the long run, where wear carries over, give the scenario a "
    "demand, as powertrain-repeat has."
)


def verdict(view: Overview) -> list[str]:
    record = view.record
    return [
        *findings.leader(view),
        *(savings(record.split) if record.split else ()),
        *findings.cautions(view),
        *_selections(record),
        *findings.precision(view),
        *_not_run(record),
        *[ONE_BATCH] * (record.long_run is None),
        findings.scope(view),
    ]


def _not_run(record: Summary) -> Iterator[str]:
    if record.not_run:
        yield f"For lack of time, this leaves out {listed(record.not_run)}. To run any of them, use --policies."


def savings(split: Split) -> list[str]:
    """What the schedule, the PMs and reacting each save, with the cheapest policy of each kind."""
    shown = [saving for saving in split.savings if saving.cheapest]
    sources = [source for source in SOURCES if source != "schedule" or len(split.columns) > 1]
    helping = {saving.source for saving in shown if saving.different and saving.amount.mean > 0}
    yes, no = ([SOURCES[source] for source in sources if (source in helping) == wanted] for wanted in (True, False))
    found = [
        f"A saving is shown for {listed(yes)}{f', and none for {_either(no)}' * bool(no)}."
        if yes
        else f"No saving is shown for {_either(no)}."
    ]
    for saving in shown:
        if saving.source == "schedule":
            against = f"against the {split.first_schedule} one"
            found.append(f"With no PMs and no reacting, the robust schedule {_effect(saving)} {against}.")
    for schedule in split.columns:
        own = {saving.source: saving for saving in shown if saving.schedule == schedule}
        pms = "PMs go untested, as no policy adds any without rescheduling"
        if "pms" in own:
            pms = f"adding the best PMs (those of {own['pms'].policy}) {_effect(own['pms'])}"
        reacting = f"reacting {_effect(own['reacting'])} for {own['reacting'].policy}"
        found.append(f"On the {schedule} schedule, {pms}, and {reacting}.")
    return found + ["These savings overlap, so they do not add up."] * (len(helping) > 1)


def _effect(saving: SourceSaving) -> str:
    mean, low, high = saving.amount
    if low == high == 0:
        return "changes nothing"
    if not saving.different or low is None or high is None:
        return f"makes no clear difference (a saving of {interval(saving.amount)})"
    return f"saves {interval(saving.amount)}" if mean > 0 else f"loses {interval(Estimate(-mean, -high, -low))}"


def _either(words: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]])) if words else ""


def _selections(record: Summary) -> Iterator[str]:
    if record.selection is None:
        return
    if record.split and record.schedules:
        yield f"Selection was first among the policies as prepared from the {record.split.first_schedule} schedule."
    yield from _selection(record.selection)
    for schedule, ranking in record.schedules.items():
        if ranking.selection:
            yield f"It was then repeated on the {schedule} schedule."
            yield from _selection(ranking.selection)
    if record.long_run:
        yield "The selection goes by the total cost of a whole run."


def _selection(selection: Selection) -> list[str]:
    spent = selection.replications.values()
    if not selection.complete:
        return [
            f"Selection stopped at the limit of {max(spent):,} replications with {selection.best} ahead, "
            "so it gives no guarantee. Raise --max-replications or the difference that matters."
        ]
    return [
        f"Kim and Nelson's procedure selects {selection.best}: if any policy is at least {number(selection.delta)} "
        "cheaper than all others, it is the one selected with probability "
        f"{percent(selection.probability, 0)} or more.",
        f"That took {sum(spent):,} runs, against {max(spent) * len(spent):,} with no policy dropped early. "
        "All other figures come from fresh draws.",
    ]
