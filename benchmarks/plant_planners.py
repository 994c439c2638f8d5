"""Generated plants with changeovers and shifts, beside PyJobShop with CP-SAT.

python -m benchmarks.plant_planners [--objective makespan] [--orders 66] [--seeds 101 102] [--seconds 10]

An order has about three operations. Changeovers take time and cost nothing, so that both solvers minimise the same:
the makespan, or the cost of tardiness.
"""

from dataclasses import replace

from benchmarks.brandimarte import contest, new_parser
from optimizer.planners.objective import OBJECTIVES
from scenarios.generate_plant import generate_plant

# Sixty orders take about a week. PyJobShop is given three, in minutes.
HORIZON = 3 * 7 * 24 * 60


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--objective", choices=OBJECTIVES, default="makespan")
    parser.add_argument("--orders", type=int, default=66)
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102])
    arguments = parser.parse_args()
    for seed in arguments.seeds:
        scenario = generate_plant(arguments.orders, seed)
        scenario = replace(scenario, changeovers=tuple(replace(row, costs=()) for row in scenario.changeovers))
        ours, theirs = contest(scenario, arguments.objective, arguments, HORIZON)
        print(
            f"Seed {seed}, {scenario.operation_count} operations, {arguments.objective}: dpso-vns {ours:g}, "
            f"PyJobShop {theirs.claimed:g} by its own rule and {theirs.retimed:g} by Shopworn's",
            flush=True,
        )


if __name__ == "__main__":
    main()
