"""The stress report's sentences and tables."""

import math
from collections.abc import Iterator, Sequence

from shopworn.commands.stress.analysis import beaten
from shopworn.commands.stress.cells import Cell
from shopworn.commands.stress.shown import by_name, merged, title
from shopworn.reports.long_run import words as long_run
from shopworn.reports.long_run.units import per
from shopworn.reports.sentences import cautions, leader, scope
from shopworn.reports.tables import Data
from shopworn.stats.estimates import Estimate
from shopworn.stats.paired import greatest
from shopworn.studies.long_run.overload import CREWS
from shopworn.text import Cells, counted, interval, listed, number, percent, some

MOST_SENTENCES = 6


def cost(cell: Cell, name: str) -> float:
    """Infinite if the policy cannot keep up."""
    return math.inf if (mean := cell["policies"][name]["total_cost"]["mean"]) is None else mean


def amount(estimate: Data, share: bool = False) -> str:
    return ("-" if share else "overloaded") if estimate["mean"] is None else interval(estimate, share)


def period(data: Data) -> str:
    """What follows a cost."""
    return f" for {per(data).name}" if "long_run" in data else ""


def label(data: Data, cell: Cell) -> str:
    factors = data["stress"]["factors"]
    return (
        ", ".join(f"{k}={value}" for k, value in cell["values"].items() if value != factors[k]["base"]) or "as assumed"
    )


def swings(data: Data) -> dict[str, tuple[Cell, Cell]]:
    """For each factor alone, widest first, the truths under which the best policy keeps up and costs least and most."""
    best, ends = data["best"], {}
    for name, cells in data["stress"]["sweeps"].items():
        if ordered := sorted((c for c in cells if cost(c, best) < math.inf), key=lambda cell: cost(cell, best)):
            ends[name] = ordered[0], ordered[-1]
    return dict(sorted(ends.items(), key=lambda entry: cost(entry[1][0], best) - cost(entry[1][1], best)))


def verdict(summary: Data) -> list[str]:
    data = merged(summary)
    stress, best, long = data["stress"], data["best"], "long_run" in summary
    cells, sentences = stress["cells"], list(_overloads(summary, data)) if long else []
    if not (kept := [cell for cell in cells if cost(cell, best) < math.inf]) and not any(c["best"] for c in cells):
        return [*sentences, long_run.scope(summary)]
    if len(data["policies"]) > 1:
        sentences += _standing(data, stress["turns"], cells, "Over all factors") if summary["best"] else []
        name, regret = next(iter(stress["regret"].items()))
        where = f" ({regret['where']})" if regret["mean"] else ""
        sentences.append(
            f"Each policy is overloaded under some truth at which another keeps up; {name} is so least often."
            if regret["mean"] is None
            else f"{name} has the least worst-case regret: {interval(regret)}{period(data)}{where}."
        )
    for group in stress["on_one_schedule"]:
        tied = f", but cannot be told apart from {listed(group['tied'])}" if group["tied"] else ""
        opening = (
            f"{listed(group['policies'])} start from one schedule. Of these, {group['best']} is the cheapest as "
            f"assumed{tied}."
        )
        sentences.append(" ".join([opening, *_standing(group, group["turns"], group["cells"], "Among them")]))
    sentences += [
        f"{listed([name, *others])} have the same plan, and are shown as one, under the first name."
        for name, others in stress["same_plans"].items()
    ]
    if kept:
        low, high = (pick(kept, key=lambda cell: cost(cell, best)) for pick in (min, max))
        ends = (f"{number(cost(cell, best))} ({label(data, cell)})" for cell in (low, high))
        where = "Where it keeps up, " * (len(kept) < len(cells))
        amounts = f"from {' to '.join(ends)}" if low is not high or not long else next(ends)
        sentences.append(f"{where}{best} costs {amounts}{period(data)}.")
    if summary["best"] and long:
        sentences.append(f"As assumed and {(first := next(long_run.leader(summary)))[0].lower()}{first[1:]}")
    elif summary["best"]:
        sentences.append(f"As assumed, {leader(data)[0]}")
    if len(swings(data)) > 1:
        sentences.append(f"Over the values tried, its cost depends most on {listed(list(swings(data))[:2])}.")
    if data["settings"]["replan"]:
        sentences += _wrong_belief(data, best)
    return [*sentences, long_run.scope(summary)] if long else [*sentences, *cautions(data), scope(summary)]


def _overloads(summary: Data, data: Data) -> Iterator[str]:
    """Where the shop stops keeping up."""
    stress, best = data["stress"], data["best"]
    cells = stress["cells"]
    truths, lost = counted(len(cells), "truth"), sum(cost(cell, best) == math.inf for cell in cells)
    if summary["best"] is None:
        overload = data["policies"][best]["overloaded"]
        yield (
            "As assumed, the shop is overloaded under every policy tried, and has no long-run cost. The bottleneck is "
            f"{long_run.bottleneck(overload)}: {overload['reason']}."
        )
    if not lost:
        yield f"{best} keeps up under each of the {truths} tried."
    elif (hopeless := sum(cell["best"] is None for cell in cells)) == len(cells):
        yield f"No policy keeps up under any of the {truths} tried."
    else:
        others = f", and all policies are under {hopeless:,}" * bool(hopeless and len(data["policies"]) > 1)
        yield f"{best} is overloaded under {lost:,} of the {truths} tried{others}."
    for limit in stress["limits"][:MOST_SENTENCES]:
        who = "no policy keeps up" if limit["all"] and len(data["policies"]) > 1 else f"{best} cannot keep up"
        place = "the crews" if limit["bottleneck"] == CREWS else limit["bottleneck"]
        yield f"If {limit['phrase']}, {who}; the bottleneck is {place}."


def _wrong_belief(data: Data, name: str) -> Iterator[str]:
    if fatal := [cell for cell in data["stress"]["cells"] if cell["policies"][name].get("overloaded_by_belief")]:
        truths = f"{counted(len(fatal), 'truth')}, such as {label(data, fatal[0])}"
        yield f"Under {truths}, {name} is overloaded only because of the wrong belief."
    worst, price = highest_price(data, name)
    if price["mean"] is not None:
        opening = "Elsewhere the" if fatal else "The"
        yield f"{opening} wrong belief costs {name} at most {interval(price)}{period(data)} ({label(data, worst)})."


def _standing(assumed: Data, turns: Sequence[Data], cells: Sequence[Cell], among: str) -> list[str]:
    best = assumed["best"]
    sentences = [_turn(turn) for turn in turns[:MOST_SENTENCES]]
    lost, truths = sum(beaten(cell, best) for cell in cells), counted(len(cells), "truth")
    if lost and not turns:
        sentences.append(f"No factor alone makes another policy clearly better than {best}.")
    if lost or turns:
        sentences.append(f"{among}, {best} is clearly beaten under {lost:,} of the {truths} tried.")
    elif all(cell["best"] in (best, None) and not cell["tied"] for cell in cells):
        where = f"under each of the {truths} tried" if all(cell["best"] for cell in cells) else "wherever any keeps up"
        sentences.append(f"{best} stays best {where}.")
    else:
        sentences.append(
            f"{best} is never clearly beaten under the {truths} tried, but at times cannot be told apart from another."
        )
    return sentences


def _turn(turn: Data) -> str:
    best, successor = turn["from"], turn["to"]
    if not turn["continuous"]:
        return f"If {turn['phrase']}, {successor} is better than {best}."
    if [turn["low"], turn["high"]].count(None) == 1:
        return f"By the means, {successor} overtakes {best} once {turn['phrase']}, but {best} has no clear lead before."
    return f"{best} stays best until {turn['phrase']}; then {successor} is."


def highest_price(data: Data, name: str) -> tuple[Cell, Data]:
    """The cell in which the wrong belief costs a policy most, and that most, of those where it keeps up."""
    every = data["stress"]["cells"]
    if not (cells := [cell for cell in every if cell["policies"][name]["price_of_belief"]["mean"] is not None]):
        return every[0], dict.fromkeys(Estimate._fields)
    prices = [Estimate(**cell["policies"][name]["price_of_belief"]) for cell in cells]
    worst = max(range(len(cells)), key=lambda index: prices[index].mean)
    return cells[worst], greatest(prices, data["replications"], len(cells))._asdict()


def warnings(summary: Data) -> list[str]:
    stress = merged(summary)["stress"]
    cells = [*stress["cells"], *(cell for sweep in stress["sweeps"].values() for cell in sweep)]
    skewed = list(dict.fromkeys(label(summary, cell) for cell in cells if cell["skewed"]))
    named = "; ".join(skewed[:3]) + "; and others" * (len(skewed) > 3)
    turns = (turn for contest in (stress, *stress["on_one_schedule"]) for turn in contest["turns"])
    factors = list(dict.fromkeys(turn["factor"] for turn in turns if turn["skewed"]))
    rising = list(dict.fromkeys(name for cell in cells for name, own in cell["policies"].items() if own.get("rising")))
    moving = list(
        dict.fromkeys(label(summary, c) for c in cells if c["best"] and c["policies"][c["best"]].get("unsettled"))
    )
    void = [name for name, found in (stress["sobol"] or {"policies": {}})["policies"].items() if not found]
    doubt = "hangs on rare events, so its interval may be too narrow. More replications would mend that."
    return [
        *[f"Under {counted(len(skewed), 'truth')} ({named}), a cost or a difference of two {doubt}"] * bool(skewed),
        *[f"Under some truths the cost of {some(rising)} goes on rising, so it holds for this horizon only."]
        * bool(rising),
        *[f"Even the best policy does not settle within the horizon under {'; '.join(moving[:3])}."] * bool(moving),
        *[f"There are no Sobol indices for {some(void)}, overloaded at some of their points."] * bool(void),
        *[f"A break-even in {some(factors)} {doubt}"] * bool(factors),
    ]


def regrets(data: Data) -> Cells:
    total = len(data["stress"]["cells"])
    counts = {"best_in": "Best or tied in"} | ({"overloaded_in": "Overloaded in"} if "long_run" in data else {})
    rows = [
        [
            title(data, name),
            regret["where"] if regret["mean"] != 0 else "",
            amount(regret),
            *(f"{regret[key]:,} of {total:,}" for key in counts),
        ]
        for name, regret in data["stress"]["regret"].items()
    ]
    return ["Policy", "Its worst truth", f"Worst-case regret{period(data)}", *counts.values()], rows


def turning_points(turns: Sequence[Data]) -> Cells:
    rows = [
        [
            turn["factor"],
            turn["to"],
            interval({**turn, "mean": turn["value"]}) if turn["continuous"] else str(turn["value"]),
        ]
        for turn in turns
    ]
    return ["Factor", f"Takes over from {turns[0]['from']}", "At"], rows


def truths(data: Data, most: int) -> Cells:
    """The cells, with the policy that is best as assumed beside the best there, of all and on each schedule."""
    best, cells = data["best"], data["stress"]["cells"]
    contests = {"Best": cells} if len(data["policies"]) > 1 else {}
    contests |= {f"Best on the schedule of {g['policies'][0]}": g["cells"] for g in data["stress"]["on_one_schedule"]}
    rows, (on_time, heading) = [], ("jobs_on_time", "On time") if "long_run" in data else ("on_time", "All on time")
    for cell, *leaders in list(zip(cells, *contests.values(), strict=True))[:most]:
        own = cell["policies"][best]
        winners = (
            (each["best"] or "none keeps up") + f" ({len(each['tied'])} tied)" * bool(each["tied"]) for each in leaders
        )
        rows.append([label(data, cell), *winners, amount(own["total_cost"]), amount(own[on_time], True)])
    first = "Truth" if len(cells) <= most else f"First {most} of {len(cells):,} truths"
    return [first, *contests, f"Cost of {best}{period(data)}", heading], rows


def belief_prices(summary: Data) -> Cells:
    rows, data = [], by_name(summary)
    for name in data["ranking"]:
        worst, price = highest_price(data, name)
        share = percent(
            price["mean"] / cost(worst, name) if price["mean"] is not None and cost(worst, name) else None, 0
        )
        rows.append([name, label(data, worst) if (price["mean"] or 0) > 0 else "", amount(price), share])
    return ["Policy", "Where it is highest", f"Price of the wrong belief{period(data)}", "Of its cost there"], rows


def has_sobol(data: Data) -> bool:
    return bool(data["stress"]["sobol"] and data["stress"]["sobol"]["policies"][data["best"]])


def sobol(data: Data) -> Cells:
    found = data["stress"]["sobol"]["policies"][data["best"]]
    ordered = sorted(found.items(), key=lambda entry: -entry[1]["total"]["mean"])
    rows = [[name, *(interval(index[key], share=True) for key in ("first_order", "total"))] for name, index in ordered]
    return [f"Variance of the cost of {data['best']}", "Alone (S1)", "With interactions (ST)"], rows
