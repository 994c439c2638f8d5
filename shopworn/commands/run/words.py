"""A study's sentences and tables."""

import re
from collections.abc import Iterator

from scenarios.errors import printable
from shopworn.reports.long_run.units import per, scaled
from shopworn.reports.long_run.words import bottleneck
from shopworn.reports.sentences import count_moved, leaders, wear_differs
from shopworn.reports.tables import Data, told_apart
from shopworn.text import Cells, counted, interval, listed, number, some

_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "±": r"$\pm$",
    "†": r"$\dagger$",
}


def title(data: Data, test: Data) -> str:
    return test["of"].capitalize() + f" under the truth {test['truth']}" * (len(data["settings"]["truths"]) > 1)


def verdict(data: Data) -> list[str]:
    sentences, scenarios = [], counted(len(data["scenarios"]), "scenario")
    for test in data["tests"]:
        best, rank = next(iter(test["mean_ranks"].items()))
        tied = [pair["second"] for pair in test["pairs"] if pair["first"] == best and not pair["different"]]
        outcome = f"cannot be told apart from {listed(tied)}" if tied else "is clearly ahead"
        name, found = ("Friedman", test["friedman"]) if len(test["pairs"]) > 1 else ("Wilcoxon", test["pairs"][0])
        sentences.append(
            f"{title(data, test)}: {best} has the best mean rank over {scenarios}, {rank:.2f}, and {outcome} "
            f"({name}'s p is {number(found['p_value'], 2)})."
        )
    if (needed := max((test["scenarios_needed"] for test in data["tests"]), default=0)) > len(data["scenarios"]):
        sentences.append(
            f"Wilcoxon's test with Holm's correction needs {needed} or more scenarios to tell so many apart."
        )
    return [*sentences, *_overloads(data["cells"]), *_cautions(data["cells"]), *_scope(data)]


def _scope(data: Data) -> Iterator[str]:
    counts = [cell["replications"] for cell in data["cells"] if "replications" in cell]
    if len(counts) < len(data["cells"]):
        runs = counted(data["settings"]["replications"], "replication")
        plans = (
            f"each of {data['plans']} planner seeds"
            if data["plans"] > 1
            else "one stage-I plan, and holds for that plan"
        )
        yield f"Each cell{' of a batch' * bool(counts)} rests on {runs} of {plans}."
    if counts:
        runs = f"{min(counts):,} to " * (min(counts) < max(counts)) + counted(max(counts), "replication")
        yield f"Where work keeps arriving, a cell rests on {runs}."


def _overloads(cells: list[Data]) -> Iterator[str]:
    places: dict[str, list[str]] = {}
    for cell in cells:
        for name, overload in cell.get("overloaded", {}).items():
            places.setdefault(name, []).append(bottleneck(overload))
    for name, own in places.items():
        yield (
            f"{name} is overloaded in {counted(len(own), 'cell')}, where it has no long-run cost and ranks last. "
            f"The bottleneck is {some(list(dict.fromkeys(own)))}."
        )
    if rising := list(dict.fromkeys(name for cell in cells for name in cell.get("rising", ()))):
        yield f"Where it is marked †, the cost of {some(rising)} goes on rising, and holds for that horizon only."


def _cautions(cells: list[Data]) -> list[str]:
    moving: dict[str, set[str]] = {}
    for cell in cells:
        for name, changes in cell["schedule_changes"].items():
            if count_moved(changes):
                moving.setdefault(name, set()).add(cell["scenario"])
    sentences = []
    if moving:
        names = listed([f"{name} (in {counted(len(scenarios), 'scenario')})" for name, scenarios in moving.items()])
        sentences.append(
            f"Before the run, assignments or sequences are changed by {names}. Such a policy's gain or loss is not "
            "that of its maintenance alone."
        )
    batches = [cell for cell in cells if "long_run" not in cell]
    if worn := {c["scenario"] for c in batches if wear_differs({name: c["policies"][name] for name in leaders(c)})}:
        sentences.append(
            f"In {counted(len(worn), 'scenario')}, wear left at the end is free and differs among the leaders. "
            "A wear_cost in the scenario would price it."
        )
    return sentences


def costs(data: Data) -> tuple[Cells, list[set[int]]]:
    """Total costs, a row for each cell; and for each row, the columns of the best and those tied with it."""
    settings = data["settings"]
    keys = ["scenario", *(key for key in ("planner", "truth") if len(settings[f"{key}s"]) > 1)]
    long = any("long_run" in cell for cell in data["cells"])
    header, rows, marks = [*map(str.capitalize, keys), *["Cost for"] * long, *settings["policies"]], [], []
    for cell in data["cells"]:
        period = per(cell).name if "long_run" in cell else "the batch"
        row = [*(cell[key] for key in keys), *[period] * long]
        marks.append(
            {len(row) + at for at, name in enumerate(cell["policies"]) if name in (cell["best"], *cell["tied"])}
        )
        rows.append(row + [_cost(cell, name) for name in cell["policies"]])
    return (header, rows), marks


def _cost(cell: Data, name: str) -> str:
    if "long_run" not in cell:
        return interval(cell["policies"][name]["total_cost"])
    if name in cell["overloaded"]:
        return "overloaded"
    return interval(scaled(cell["policies"][name]["cost_rate"], per(cell).length)) + " †" * (name in cell["rising"])


def starred(data: Data) -> Cells:
    (header, rows), marks = costs(data)
    return header, [
        ["* " * (i in mark) + cell for i, cell in enumerate(row)] for row, mark in zip(rows, marks, strict=True)
    ]


def labels(data: Data) -> int:
    """The count of columns before the costs."""
    return len(costs(data)[0][0]) - len(data["settings"]["policies"])


def pairs(test: Data) -> Cells:
    rows = [
        [p["first"], p["second"], f"{p['wins']} to {p['losses']}", number(p["p_value"], 2), told_apart(p)]
        for p in test["pairs"]
    ]
    return ["Better ranked", "Worse ranked", "Scenarios won", "Holm-corrected p", "Verdict"], rows


def markdown(data: Data) -> str:
    (header, rows), marks = costs(data)

    def line(cells: list[str], bold: set[int]) -> str:
        safe = (re.sub(r"([\\`*_\[\]<>|&$~#!])", r"\\\1", printable(cell)) for cell in cells)
        return "| " + " | ".join(f"**{cell}**" if i in bold else cell for i, cell in enumerate(safe)) + " |\n"

    rule = "|" + "---|" * labels(data) + "---:|" * (len(header) - labels(data)) + "\n"
    return line(header, set()) + rule + "".join(map(line, rows, marks))


def latex(data: Data) -> str:
    """A tabular that needs no package."""
    (header, rows), marks = costs(data)

    def line(cells: list[str], bold: set[int]) -> str:
        safe = ("".join(_LATEX.get(c, c) for c in printable(cell)) for cell in cells)
        return " & ".join(f"\\textbf{{{cell}}}" if i in bold else cell for i, cell in enumerate(safe)) + " \\\\\n"

    head = f"\\begin{{tabular}}{{{'l' * labels(data):r<{len(header)}}}}\n\\hline\n{line(header, set())}\\hline\n"
    return head + "".join(map(line, rows, marks)) + "\\hline\n\\end{tabular}\n"
