"""The stress report's sentences and tables."""

from shopworn.commands.stress.analysis import beaten
from shopworn.commands.stress.cells import Cell
from shopworn.reports.sentences import leader, scope
from shopworn.reports.tables import Data
from shopworn.text import Cells, counted, interval, listed, number, percent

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


def verdict(data: Data) -> list[str]:
    stress, best = data["stress"], data["best"]
    cells, sentences = stress["cells"], []
    if len(data["policies"]) > 1:
        sentences += _standing(data)
    low, high = (pick(cells, key=lambda cell: cost(cell, best)) for pick in (min, max))
    ends = (f"{number(cost(cell, best))} ({label(data, cell)})" for cell in (low, high))
    sentences.append(f"{best} costs from {' to '.join(ends)}.")
    sentences.append(f"As assumed, {leader(data)[0]}")
    if len(stress["factors"]) > 1:
        sentences.append(f"Over the values tried, its cost depends most on {listed(list(swings(data))[:2])}.")
    if data["settings"]["replan"]:
        worst = max(cells, key=lambda cell: cell["policies"][best]["price_of_belief"]["mean"])
        price = interval(worst["policies"][best]["price_of_belief"])
        sentences.append(f"The wrong belief costs {best} at most {price} ({label(data, worst)}).")
    return [*sentences, scope(data)]


def _standing(data: Data) -> list[str]:
    stress, best = data["stress"], data["best"]
    cells, turns = stress["cells"], stress["turns"]
    sentences = [
        f"{best} stays best until {turn['phrase']}; then {turn['to']} is."
        if turn["continuous"]
        else f"If {turn['phrase']}, {turn['to']} is better than {best}."
        for turn in turns[:MOST_SENTENCES]
    ]
    lost, truths = sum(beaten(cell, best) for cell in cells), counted(len(cells), "truth")
    if lost and not turns:
        sentences.append(f"No factor alone makes another policy clearly better than {best}.")
    if lost or turns:
        sentences.append(f"Over all factors, {best} is clearly beaten under {lost:,} of the {truths} tried.")
    elif all(cell["best"] == best and not cell["tied"] for cell in cells):
        sentences.append(f"{best} stays best under each of the {truths} tried.")
    else:
        sentences.append(
            f"{best} is never clearly beaten under the {truths} tried, but at times cannot be told apart from another."
        )
    name, regret = next(iter(stress["regret"].items()))
    where = f" ({regret['where']})" if regret["mean"] else ""
    return [*sentences, f"{name} has the least worst-case regret: {interval(regret)}{where}."]


def warnings(data: Data) -> list[str]:
    skewed = [label(data, cell) for cell in data["stress"]["cells"] if cell["skewed"]]
    named = "; ".join(skewed[:3]) + "; and others" * (len(skewed) > 3)
    doubt = "a cost hangs on rare events, so its interval may be too narrow. More replications would mend that."
    return [f"Under {counted(len(skewed), 'truth')} ({named}), {doubt}"] if skewed else []


def regrets(data: Data) -> Cells:
    total = len(data["stress"]["cells"])
    rows = [
        [name, regret["where"] if regret["mean"] else "", interval(regret), f"{regret['best_in']:,} of {total:,}"]
        for name, regret in data["stress"]["regret"].items()
    ]
    return ["Policy", "Its worst truth", "Worst-case regret", "Best or tied in"], rows


def turning_points(data: Data) -> Cells:
    rows = [
        [
            turn["factor"],
            turn["to"],
            interval(turn | {"mean": turn["value"]}) if turn["continuous"] else str(turn["value"]),
        ]
        for turn in data["stress"]["turns"]
    ]
    return ["Factor", f"Takes over from {data['best']}", "At"], rows


def truths(data: Data, most: int) -> Cells:
    """The cells, with the policy that is best as assumed beside the best there."""
    best, several, cells = data["best"], len(data["policies"]) > 1, data["stress"]["cells"]
    rows = []
    for cell in cells[:most]:
        own = cell["policies"][best]
        winner = cell["best"] + f" ({len(cell['tied'])} tied)" * bool(cell["tied"])
        rows.append(
            [label(data, cell), *[winner] * several, interval(own["total_cost"]), interval(own["on_time"], True)]
        )
    title = "Truth" if len(cells) <= most else f"First {most} of {len(cells):,} truths"
    return [title, *["Best"] * several, f"Cost of {best}", "All on time"], rows


def belief_prices(data: Data) -> Cells:
    rows = []
    for name in data["ranking"]:
        worst = max(data["stress"]["cells"], key=lambda cell: cell["policies"][name]["price_of_belief"]["mean"])
        price = worst["policies"][name]["price_of_belief"]
        share = percent(price["mean"] / cost(worst, name) if cost(worst, name) else None, 0)
        rows.append([name, label(data, worst) if price["mean"] > 0 else "", interval(price), share])
    return ["Policy", "Where it is highest", "Price of the wrong belief", "Of its cost there"], rows


def sobol(data: Data) -> Cells:
    found = data["stress"]["sobol"]["policies"][data["best"]]
    ordered = sorted(found.items(), key=lambda entry: -entry[1]["total"]["mean"])
    rows = [[name, *(interval(index[key], share=True) for key in ("first_order", "total"))] for name, index in ordered]
    return [f"Variance of the cost of {data['best']}", "Alone (S1)", "With interactions (ST)"], rows
