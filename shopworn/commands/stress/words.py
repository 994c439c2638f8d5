"""The stress report's sentences and tables."""

from collections.abc import Sequence

from shopworn.commands.stress.analysis import beaten
from shopworn.commands.stress.cells import Cell
from shopworn.commands.stress.shown import merged, title
from shopworn.reports.sentences import cautions, leader, scope
from shopworn.reports.tables import Data
from shopworn.stats.estimates import Estimate
from shopworn.stats.paired import greatest
from shopworn.text import Cells, counted, interval, listed, number, percent, some

MOST_SENTENCES = 6


def cost(cell: Cell, name: str) -> float:
    return cell["policies"][name]["total_cost"]["mean"]


def label(data: Data, cell: Cell) -> str:
    factors = data["stress"]["factors"]
    return (
        ", ".join(f"{k}={value}" for k, value in cell["values"].items() if value != factors[k]["base"]) or "as assumed"
    )


def swings(data: Data) -> dict[str, tuple[Cell, Cell]]:
    """For each factor alone, widest first, the truths under which the best policy costs least and most."""
    best, ends = data["best"], {}
    for name, cells in data["stress"]["sweeps"].items():
        ordered = sorted(cells, key=lambda cell: cost(cell, best))
        ends[name] = ordered[0], ordered[-1]
    return dict(sorted(ends.items(), key=lambda entry: cost(entry[1][0], best) - cost(entry[1][1], best)))


def verdict(summary: Data) -> list[str]:
    data = merged(summary)
    stress, best = data["stress"], data["best"]
    cells, sentences = stress["cells"], []
    if len(data["policies"]) > 1:
        sentences += _standing(data, stress["turns"], cells, "Over all factors")
        name, regret = next(iter(stress["regret"].items()))
        where = f" ({regret['where']})" if regret["mean"] else ""
        sentences.append(f"{name} has the least worst-case regret: {interval(regret)}{where}.")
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
    low, high = (pick(cells, key=lambda cell: cost(cell, best)) for pick in (min, max))
    ends = (f"{number(cost(cell, best))} ({label(data, cell)})" for cell in (low, high))
    sentences.append(f"{best} costs from {' to '.join(ends)}.")
    sentences.append(f"As assumed, {leader(data)[0]}")
    if len(stress["factors"]) > 1:
        sentences.append(f"Over the values tried, its cost depends most on {listed(list(swings(data))[:2])}.")
    if data["settings"]["replan"]:
        worst, price = highest_price(data, best)
        sentences.append(f"The wrong belief costs {best} at most {interval(price)} ({label(data, worst)}).")
    return [*sentences, *cautions(data), scope(summary)]


def _standing(assumed: Data, turns: Sequence[Data], cells: Sequence[Cell], among: str) -> list[str]:
    best = assumed["best"]
    sentences = [_turn(turn) for turn in turns[:MOST_SENTENCES]]
    lost, truths = sum(beaten(cell, best) for cell in cells), counted(len(cells), "truth")
    if lost and not turns:
        sentences.append(f"No factor alone makes another policy clearly better than {best}.")
    if lost or turns:
        sentences.append(f"{among}, {best} is clearly beaten under {lost:,} of the {truths} tried.")
    elif all(cell["best"] == best and not cell["tied"] for cell in cells):
        sentences.append(f"{best} stays best under each of the {truths} tried.")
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
    """The cell in which the wrong belief costs a policy most, and that most."""
    cells = data["stress"]["cells"]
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
    doubt = "hangs on rare events, so its interval may be too narrow. More replications would mend that."
    return [
        *[f"Under {counted(len(skewed), 'truth')} ({named}), a cost or a difference of two {doubt}"] * bool(skewed),
        *[f"A break-even in {some(factors)} {doubt}"] * bool(factors),
    ]


def regrets(data: Data) -> Cells:
    total = len(data["stress"]["cells"])
    rows = [
        [
            title(data, name),
            regret["where"] if regret["mean"] else "",
            interval(regret),
            f"{regret['best_in']:,} of {total:,}",
        ]
        for name, regret in data["stress"]["regret"].items()
    ]
    return ["Policy", "Its worst truth", "Worst-case regret", "Best or tied in"], rows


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
    rows = []
    for cell, *leaders in list(zip(cells, *contests.values(), strict=True))[:most]:
        own = cell["policies"][best]
        winners = (each["best"] + f" ({len(each['tied'])} tied)" * bool(each["tied"]) for each in leaders)
        rows.append([label(data, cell), *winners, interval(own["total_cost"]), interval(own["on_time"], True)])
    first = "Truth" if len(cells) <= most else f"First {most} of {len(cells):,} truths"
    return [first, *contests, f"Cost of {best}", "All on time"], rows


def belief_prices(data: Data) -> Cells:
    rows = []
    for name in data["ranking"]:
        worst, price = highest_price(data, name)
        share = percent(price["mean"] / cost(worst, name) if cost(worst, name) else None, 0)
        rows.append([name, label(data, worst) if price["mean"] > 0 else "", interval(price), share])
    return ["Policy", "Where it is highest", "Price of the wrong belief", "Of its cost there"], rows


def sobol(data: Data) -> Cells:
    found = data["stress"]["sobol"]["policies"][data["best"]]
    ordered = sorted(found.items(), key=lambda entry: -entry[1]["total"]["mean"])
    rows = [[name, *(interval(index[key], share=True) for key in ("first_order", "total"))] for name, index in ordered]
    return [f"Variance of the cost of {data['best']}", "Alone (S1)", "With interactions (ST)"], rows
