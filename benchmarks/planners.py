"""Stage I on `powertrain`, a large shop, and how well time limits are kept.

python -m benchmarks.planners
"""

import tempfile
from pathlib import Path
from statistics import median

import shopworn
from benchmarks.measuring import command, show, warm_up
from policies.lookup import FIXED


def main() -> None:
    warm_up()
    runs = [command("plan", "powertrain", "--seed", seed, "--json") for seed in range(10)]
    show("Default dpso-vns, the worst cost of 10 seeds", max(run.json["value"] for run in runs))
    show("  The longest run", max(run.seconds for run in runs), "s")
    timed = [command("plan", "powertrain", "--seed", seed, "--time-limit", 10, "--json") for seed in range(5)]
    show("In 10 s, the median cost of 5 seeds", median(run.json["value"] for run in timed))
    with tempfile.TemporaryDirectory() as folder:
        shopworn.write_scenario(shopworn.generate(50, 50, 20), large := Path(folder, "large.json"))
        compared = command("compare", large, "--policies", ",".join(FIXED), "--out", "o")
        show("1,000 operations on 50 machines, planned and compared", compared.seconds, "s")
        for shop in ("powertrain", large):
            for planner in ("dpso-vns", "ga", "cp-sat", "robust"):
                run = command("plan", shop, "--planner", planner, "--time-limit", 10, "--out", "plan.json")
                show(f"--time-limit 10, {planner} on {Path(shop).stem}", run.seconds, "s")


if __name__ == "__main__":
    main()
