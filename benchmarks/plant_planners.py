"""Generated plants of about 200 operations, with changeovers and shifts, beside PyJobShop with CP-SAT.

python -m benchmarks.plant_planners [--objective makespan] [--seeds 101 102] [--seconds 10]

Changeovers take time and cost nothing, so that both minimise the same: the makespan, or the cost of tardiness.
PyJobShop runs twice: on its own, and from a plan of Shopworn's dispatching rule.
"""

from dataclasses import replace

from benchmarks.brandimarte import contest, new_parser
from benchmarks.rival import rival, value_of
from optimizer.budget import Budget
from optimizer.planners.objective import OBJECTIVES
from optimizer.planners.registry import solve
from scenarios.generate_plant import generate_plant
from sim.arrays import shop_arrays
from sim.steps import to_plan

ORDERS = 66
# The work takes one to two weeks. PyJobShop is given three, in minutes.
HORIZON = 3 * 7 * 24 * 60


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--objective", choices=OBJECTIVES, default="makespan")
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102])
    arguments = parser.parse_args()
    objective = arguments.objective
    for seed in arguments.seeds:
        scenario = generate_plant(ORDERS, seed)
        scenario = replace(scenario, changeovers=tuple(replace(row, costs=()) for row in scenario.changeovers))
        arrays = shop_arrays(scenario)
        dispatched = to_plan(
            scenario, arrays, solve(arrays, "vns", objective, budget=Budget(1), seed=0, workers=1).steps
        )
        ours, alone = contest(scenario, objective, arguments, HORIZON)
        helped = rival(scenario, objective, arguments.seconds, arguments.workers, HORIZON, dispatched)
        print(f"Seed {seed}, {scenario.operation_count} operations, {objective}: dpso-vns {ours:g}")
        for name, (claimed, retimed) in (
            ("alone", alone),
            (f"from {value_of(scenario, dispatched, objective):g}", helped),
        ):
            print(f"  PyJobShop {name}: {claimed:g} by its own rule, {retimed:g} by Shopworn's", flush=True)


if __name__ == "__main__":
    main()
