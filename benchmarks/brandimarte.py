"""Makespans on published instances, beside PyJobShop with CP-SAT.

python -m benchmarks.brandimarte FOLDER [--seconds 10]

It takes those files in FOLDER whose best makespan is listed below.
"""

import argparse
from pathlib import Path
from statistics import fmean

import shopworn
from benchmarks.measuring import show
from benchmarks.rival import Answer, rival, value_of

BEST_KNOWN = {
    # Brandimarte (1993), as listed by ScheduleOpt/benchmarks.
    **{f"mk{number:02}": best for number, best in enumerate((40, 26, 204, 60, 172, 57, 139, 523, 307, 193), 1)},
    # Fattahi's instances with setups, by PyJobShop in 40 s. All but the last are proven.
    **{f"fattahi_setup_{number}": best for number, best in ((13, 490), (15, 546), (17, 939), (19, 1162))},
    # The assemblies of Birgin et al. (2014), proven.
    **{"dafjs03": 576, "dafjs07": 505, "yfjs03": 347, "yfjs13": 405},
}


def new_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=(description or "").splitlines()[0])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    return parser


def contest(
    scenario: shopworn.Scenario, objective: str, arguments: argparse.Namespace, horizon: float = 0.0
) -> tuple[float, Answer]:
    """What `dpso-vns` and PyJobShop reach with the same time and workers."""
    shopworn.plan(scenario, objective=objective, effort=0.001, check=False)  # Compiles what this shop needs.
    found = shopworn.plan(
        scenario, objective=objective, time_limit=arguments.seconds, check=False, workers=arguments.workers
    )
    shopworn.read_plan(found.plan, scenario)  # Raises unless it is feasible.
    theirs = rival(scenario, objective, arguments.seconds, arguments.workers, horizon)
    return value_of(scenario, found.plan, objective), theirs


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    paths = [path for path in sorted(arguments.folder.glob("*")) if path.stem.lower() in BEST_KNOWN]
    if not paths:
        parser.error(f"{arguments.folder} holds none of {', '.join(BEST_KNOWN)}")
    gaps = []
    for path in paths:
        best = BEST_KNOWN[path.stem.lower()]
        ours, theirs = contest(shopworn.read_scenario(path), "makespan", arguments)
        print(f"{path.stem}: best known {best}, dpso-vns {ours:g}, PyJobShop {theirs.claimed:g}", flush=True)
        gaps.append([100 * (value / best - 1) for value in (theirs.claimed, ours)])
    for name, gap in zip(("PyJobShop", "dpso-vns"), map(fmean, zip(*gaps, strict=True)), strict=True):
        show(f"Mean gap of {name}", gap, "%")


if __name__ == "__main__":
    main()
