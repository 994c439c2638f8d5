"""Generated plants of about 200 operations, with changeovers and shifts, beside PyJobShop with CP-SAT.

python -m benchmarks.plant_planners [--objective makespan] [--seeds 101 102 103] [--seconds 10]
"""

from benchmarks.brandimarte import contest, new_parser
from optimizer.planners.objective import OBJECTIVES
from scenarios.generate_plant import generate_plant

ORDERS = 66
# The work takes one to two weeks. PyJobShop's machines have breaks for three, in minutes.
HORIZON = 3 * 7 * 24 * 60


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--objective", choices=OBJECTIVES, default="makespan")
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102, 103])
    arguments = parser.parse_args()
    for seed in arguments.seeds:
        scenario = generate_plant(ORDERS, seed)
        ours, theirs = contest(scenario, arguments.objective, arguments, HORIZON)
        print(
            f"Seed {seed}, {scenario.operation_count} operations, {arguments.objective}: dpso-vns {ours:g}, "
            f"PyJobShop {theirs.claimed:g} by its own rule and {theirs.retimed:g} by ours",
            flush=True,
        )


if __name__ == "__main__":
    main()
