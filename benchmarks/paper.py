"""Tests the paper's claims, and writes docs/paper.md.

python -m benchmarks.paper [--seeds 10] [--replications 500] [--long-runs 30] [--only-sources | --only-long-run]
    [--out DIR]
"""

import argparse
import re
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import shopworn
from shopworn.commands.compare.words import savings
from shopworn.reports.comparison import findings, tables
from shopworn.stats.estimates import ALPHA, of_mean, of_values
from shopworn.stats.paired import excludes_zero
from shopworn.text import counted, interval, listed, number, percent
from sim.accounting.planned import planned_metrics, planned_totals

Data = dict[str, Any]
PAGE = Path(__file__).parent.parent / "docs" / "paper.md"
FEEDBACK = "feedback:react=false"
# Section 5.3.1: the totals of strategies I to V.
STRATEGIES = {
    "periodic": 15139.993,
    "right-shift": 15599.231,
    "left-shift": 25237.297,
    "partial-reschedule:react=false": 19346.979,
    FEEDBACK: 8665.865,
}
CASES = ("powertrain", "powertrain-large")
SOURCES, LONG_RUN = "## Schedule, PMs and reacting\n", "## The long run\n"
NUMERALS = dict(zip(STRATEGIES, ("I", "II", "III", "IV", "V"), strict=True))
LONG_CASE = "powertrain-repeat"
# Section 5.3.2: each algorithm's cost in stage I, and its total in stage II.
ALGORITHMS = {
    "ga": (2914.659, 10640.423),
    "dpso": (2021.904, 9399.174),
    "vns": (2336.562, 11758.460),
    "jaya": (2555.107, 10341.748),
    "dpso-vns": (1612.452, 8665.865),
}
# Only the paper's own initialisations and neighbourhoods.
AS_PRINTED = {
    "ga": "ga:dispatched=0",
    "dpso": "dpso:dispatched=0",
    "vns": "vns:neighbourhoods=paper:dispatched=0",
    "jaya": "jaya:dispatched=0",
    "dpso-vns": "dpso-vns:neighbourhoods=paper:dispatched=0",
}


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def mean(values: Any) -> str:
    return interval(of_values(np.asarray(values, float)))


def all_plans(result: shopworn.Comparison, name: str) -> list[shopworn.Plan]:
    file = Path(result.data["policies"][name]["plan_file"]).name
    more = [result.other_plans[f"more-plans/{k}/{file}"] for k in range(1, result.data["plans"])]
    return [result.plans[name], *more]


def planned(result: shopworn.Comparison, name: str) -> np.ndarray:
    return np.array([planned_metrics(result.scenario, plan)["total_cost"] for plan in all_plans(result, name)])


def simulated(result: shopworn.Comparison, name: str) -> np.ndarray:
    return np.array(result.data["policies"][name]["plan_means"])


def outcome(ours: np.ndarray, rivals: dict[str, np.ndarray]) -> str:
    """Whom `ours` beats and loses to, by paired t-tests over the seeds with Bonferroni's correction."""
    groups: dict[str, list[str]] = {"beats": [], "cannot be told apart from": [], "loses to": []}
    for name, values in rivals.items():
        gaps = np.round(values - ours, 6)
        clear = excludes_zero(of_mean(gaps.mean(), gaps.var(ddof=1), len(gaps), ALPHA / len(rivals)))
        groups["cannot be told apart from" if not clear else "beats" if gaps.mean() > 0 else "loses to"].append(
            f"`{name}`"
        )
    return "; ".join(f"{verb} {listed(names)}" for verb, names in groups.items() if names)


def strategies(result: shopworn.Comparison, claims: bool) -> str:
    names, rows = result.data["settings"]["policies"], []
    rivals = [name for name in (*STRATEGIES, "run-to-failure") if name != FEEDBACK]
    for name in names:
        claimed = STRATEGIES.get(name)
        saving = 1 - STRATEGIES[FEEDBACK] / claimed if claimed and name in rivals else None
        paper = [number(claimed), percent(saving, 0)] * claims
        figures = []
        for measure in (planned, simulated):
            own = measure(result, name)
            saving = 1 - measure(result, FEEDBACK).mean() / own.mean() if name in rivals else None
            figures += [mean(own), percent(saving, 0)]
        rows.append([f"`{name}`", *paper, *figures])
    header = ["Policy", *["Paper", "V saves"] * claims, "Planned", "V saves", "Simulated", "V saves"]
    verdicts = [
        f"- As {measure.__name__}, V {outcome(measure(result, FEEDBACK), {n: measure(result, n) for n in rivals})}."
        for measure in (planned, simulated)
    ]
    return "\n".join([table(header, rows), "", *verdicts])


def algorithms(results: dict[str, shopworn.Comparison]) -> str:
    columns = {
        "In stage I": {name: np.array([s["cost"] for s in r.data["stage_one"]]) for name, r in results.items()},
        "As planned in stage II": {name: planned(result, FEEDBACK) for name, result in results.items()},
        "As simulated": {name: simulated(result, FEEDBACK) for name, result in results.items()},
    }
    rows = []
    for name in results:
        first, second = ALGORITHMS[name]
        ours = [mean(column[name]) for column in columns.values()]
        rows.append([f"`{name}`", number(first), ours[0], number(second), *ours[1:]])
    header = ["Planner", "Paper, stage I", "Stage I", "Paper, stage II", "Stage II, planned", "Stage II, simulated"]
    verdicts = [
        f"- {title}, `dpso-vns` {outcome(c['dpso-vns'], {n: c[n] for n in ALGORITHMS if n != 'dpso-vns'})}."
        for title, c in columns.items()
    ]
    return "\n".join([table(header, rows), "", *verdicts])


def larger_case(result: shopworn.Comparison) -> str:
    totals = [t for plan in all_plans(result, FEEDBACK) for t in planned_totals(result.scenario, plan)[1] if t.on]
    pms = np.array([total.pms for total in totals])
    return (
        f"Strategy V gives a machine {pms.min()} to {pms.max()} PMs, "
        f"and one to three in {percent(np.mean((pms >= 1) & (pms <= 3)), 0)} "
        f"of machines. Spearman's correlation of a machine's PMs with its time in service is "
        f"{stats.spearmanr([total.on for total in totals], pms).statistic:.2f}."
    )


def sources(result: shopworn.Comparison) -> str:
    header, rows, *_ = tables.two_way(result.overview)
    costs = [[f"`{name}`", *(re.sub(r"^\* (.*)", r"**\1**", cell) for cell in cells)] for name, *cells in rows]
    return "\n".join([table(header, costs), "", *(f"- {sentence}" for sentence in savings(result.record.split))])


def long_outcome(data: Data, rivals: Iterable[str]) -> dict[str, list[str]]:
    """The `rivals` by how V fares against them in a long run. To keep up is to beat one that cannot."""
    pairs = {(pair["first"], pair["second"]): pair["different"] for pair in data["comparisons"]}
    groups: dict[str, list[str]] = {}
    for name in rivals:
        ours, theirs = (bool(data["policies"][each]["overloaded"]) for each in (FEEDBACK, name))
        if ours and theirs:
            verb = "is overloaded, like"
        elif theirs or pairs.get((FEEDBACK, name)):
            verb = "beats"
        else:
            verb = "loses to" if ours or pairs.get((name, FEEDBACK)) else "cannot be told apart from"
        groups.setdefault(verb, []).append(name)
    return groups


def long_answer(data: Data) -> list[str]:
    """Whether V still wins: among the paper's strategies, and then against the others."""
    own = long_outcome(data, [name for name in STRATEGIES if name != FEEDBACK])
    others = long_outcome(data, [name for name in data["ranking"] if name not in STRATEGIES])

    def said(groups: dict[str, list[str]]) -> str:
        if data["policies"][FEEDBACK]["overloaded"] or "loses to" in groups:
            answer = "no"
        else:
            answer = "yes" if set(groups) == {"beats"} else "not clearly"
        named = {verb: [NUMERALS.get(name, f"`{name}`") for name in names] for verb, names in groups.items()}
        return f"{answer}. V " + "; ".join(f"{verb} {listed(names)}" for verb, names in named.items())

    return [f"Among the paper's strategies, {said(own)}.", f"Against the other policies, {said(others)}."]


def long_run(replications: int, out: str | None) -> dict[str, str]:
    """The default comparison tunes the rivals and picks the best. The strategies then meet them on other draws."""

    def folder(name: str) -> dict[str, Any]:
        return {"out": out and Path(out, name), "resume": bool(out), "progress": True}

    default = shopworn.compare(LONG_CASE, seed=1, **folder("long-run-rivals")).data
    rules = [name for name in default["ranking"] if default["policies"][name]["kind"] == "dispatch"]
    names = dict.fromkeys([*STRATEGIES, "run-to-failure", "feedback", default["ranking"][0], rules[0]])
    result = shopworn.compare(LONG_CASE, list(names), replications=replications, **folder("long-run"))
    view = result.overview
    header, cells, *_ = tables.ranking(view)
    rows = [
        [f"`{own.name}`", NUMERALS.get(own.name, ""), *line[1:-1]]
        for row, line in zip(view.rows, cells, strict=True)
        for own in row.members
    ]
    remarks = [*long_answer(result.data), *findings.cautions(view), *result.record.warnings]
    found = [table([header[0], "Strategy", *header[1:-1]], rows), "", *(f"- {sentence}" for sentence in remarks)]
    return {"long_run": "\n".join(found), "scope": findings.scope(view)}


def paper_claims(settings: dict[str, Any]) -> dict[str, str]:
    case, large = (shopworn.compare(name, [*STRATEGIES, "run-to-failure"], **settings) for name in CASES)
    study = partial(shopworn.compare, "powertrain", [FEEDBACK], **settings)
    return {
        "strategies": strategies(case, claims=True),
        "as_printed": algorithms({name: study(planner=planner) for name, planner in AS_PRINTED.items()}),
        "algorithms": algorithms({name: case if name == "dpso-vns" else study(planner=name) for name in ALGORITHMS}),
        "larger_case": larger_case(large),
        "larger_strategies": strategies(large, claims=False),
    }


def sections(path: Path) -> list[str]:
    """The paper's claims, the sources of savings, and the long run."""
    head, title, rest = path.read_text(encoding="utf-8").partition(SOURCES)
    middle, last_title, tail = rest.partition(LONG_RUN)
    return [head, title + middle, last_title + tail]


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--replications", type=int, default=500)
    parser.add_argument("--long-runs", type=int, default=30, help="Replications of the long run.")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--only-sources", action="store_true", help="Write the section on the sources of savings alone.")
    only.add_argument("--only-long-run", action="store_true", help="Write the section on the long run alone.")
    parser.add_argument("--out", help="A folder for the studies of those two sections. A broken run goes on from it.")
    arguments = parser.parse_args()
    settings = {"plans": arguments.seeds, "replications": arguments.replications, "progress": True}
    head, middle, tail = sections(Path(__file__).with_name("paper-template.md"))
    page = sections(PAGE)
    if not (arguments.only_sources or arguments.only_long_run):
        page[0] = head.format(**vars(arguments), **paper_claims(settings))
    if not arguments.only_long_run:
        fewer = arguments.replications // 2  # Policies that react are slow.
        out = arguments.out and Path(arguments.out, "sources")
        settings |= {"replications": fewer, "out": out, "resume": bool(out)}
        found = sources(shopworn.compare("powertrain", **settings))
        page[1] = middle.format(seeds=counted(arguments.seeds, "planner seed"), replications=fewer, sources=found)
    if not arguments.only_sources:
        page[2] = tail.format(**long_run(arguments.long_runs, arguments.out))
    PAGE.write_text("\n\n".join(section.strip() for section in page).strip() + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
