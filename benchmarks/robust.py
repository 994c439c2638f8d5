"""The robust planner on `powertrain`, and against the paper's policies on generated shops.

python -m benchmarks.robust
"""

from statistics import median

import shopworn
from benchmarks.measuring import DATA, command, show, warm_up
from policies.lookup import FIXED


def main() -> None:
    warm_up()
    costs = []
    for seed in range(5):
        flags = ("--time-limit", 60, "--seed", seed, "--replications", 100_000, "--json")
        run = command("plan", "powertrain", "--planner", "robust", *flags)
        costs.append(run.json["value"])
        on_time = run.json["simulated"]["metrics"]["on_time"]["mean"]
        show(f"Seed {seed}, {run.seconds:.1f} s, on time in {on_time:.0%}", costs[-1])
    show("Median on 100,000 fresh replications", median(costs))
    optimum = shopworn.validate("powertrain", DATA / "plan-balanced.json", replications=100_000, suggestions=0)
    show("  The optimum of stage I, with no PM", optimum.cost.mean)
    # These seeds were not among those on which the search was tuned.
    for size in ((10, 15, 10), (25, 20, 20)):
        for seed in (11, 12):
            result = shopworn.compare(shopworn.generate(*size, seed=seed), FIXED, replications=10_000)
            rival = result.ranking["mean"].drop("robust")
            what = f"{result.scenario.name}: robust over {rival.idxmin()}, the best of the rest"
            show(what, result.estimate("robust").mean / rival.min(), "times")


if __name__ == "__main__":
    main()
