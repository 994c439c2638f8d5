"""The verdict of `tune`."""

from collections.abc import Iterator

from shopworn import text
from shopworn.reports.long_run import words as long_run
from shopworn.reports.long_run.units import cost
from shopworn.reports.sentences import cautions, leader, scope
from shopworn.reports.tables import Data


def verdict(data: Data) -> list[str]:
    if "long_run" in data:
        return [*_over_the_long_run(data), long_run.scope(data)]
    amount = text.interval(data["policies"][data["tuning"]["policy"]]["metrics"]["total_cost"])
    sentences = [*_chosen(data, f"costs {amount}"), *(leader(data) if data["comparisons"] else ())]
    return [*sentences, *_at_an_end(data["tuning"]), *cautions(data), scope(data)]


def _chosen(data: Data, outcome: str) -> Iterator[str]:
    tuning = data["tuning"]
    yield (
        f"Of {len(tuning['curve'])} values of {tuning['parameter']}, {tuning['value']} did best. "
        f"On fresh draws it {outcome}."
    )
    if data["best"] and tuning["policy"] not in (data["best"], *data["tied"]):
        yield f"The fresh draws do not confirm it: {data['best']} is cheaper."


def _at_an_end(tuning: Data) -> Iterator[str]:
    if not isinstance(tuning["value"], str) and tuning["value"] in (tuning["curve"][end]["value"] for end in (0, -1)):
        yield "It is at an end of the values tried, so a better one may lie beyond."


def _over_the_long_run(data: Data) -> Iterator[str]:
    tuning = data["tuning"]
    parameter, name = tuning["parameter"], tuning["policy"]
    if name is None:
        yield f"At each of the {len(tuning['curve'])} values of {parameter} the shop is overloaded, so none is chosen."
        yield from long_run.findings(data)
        return
    own = data["policies"][name]
    yield from _chosen(
        data, "is overloaded" if own["overloaded"] else f"costs {cost(data, own['metrics']['cost_rate'])}"
    )
    chosen = next(point for point in tuning["curve"] if point["value"] == tuning["value"])
    same = [
        p["value"]
        for p in tuning["curve"]
        if not p["overloaded"] and abs(p["mean"] - chosen["mean"]) <= 1e-9 * chosen["mean"]
    ]
    if len(same) > 1:
        yield f"It cost just the same with {parameter} = {text.some([str(v) for v in same if v != tuning['value']])}."
    if not own["overloaded"]:
        yield long_run.pm_intervals(data, name)
    if data["comparisons"]:
        yield from long_run.leader(data)
    yield from _at_an_end(tuning)
    if lost := [str(point["value"]) for point in tuning["curve"] if point["overloaded"]]:
        yield f"With {parameter} = {text.some(lost)}, the shop is overloaded and has no long-run cost."
    yield from long_run.cautions({**data, "long_run": {**data["long_run"], "savings": {"run_to_failure": None}}})
