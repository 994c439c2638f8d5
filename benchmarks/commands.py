"""The time and memory of the commands that users wait for.

python -m benchmarks.commands
"""

import tempfile
from pathlib import Path

import shopworn
from benchmarks.measuring import DATA, command, fastest, show, warm_up

FIXED = "run-to-failure,periodic,right-shift,left-shift,feedback:react=false"
PAPER = "run-to-failure,periodic,right-shift,left-shift,partial-reschedule,feedback"
SEVEN = "0.7,0.8,0.9,1,1.1,1.2,1.3"


def main() -> None:
    warm_up()
    show("--help", min(command("--help").seconds for _ in range(5)), "s")
    show("The six policies of the paper", command("compare", "--policies", PAPER, "--out", "o").seconds, "s")
    demo = command("compare", "--out", "o")
    show("The demo", demo.seconds, "s")
    show("Its largest process", demo.megabytes, "MB")
    with tempfile.TemporaryDirectory() as folder:
        cold = command("compare", "--out", "o", NUMBA_CACHE_DIR=folder)
        show("The first compilation adds", cold.seconds - demo.seconds, "s")
        shopworn.write_scenario(shopworn.generate(1000, 100, 20), book := Path(folder, "shop.xlsx"))
        show("Reading a workbook of 20,000 operations", fastest(lambda: shopworn.read_scenario(book)), "s")
    for name in ("plant", "powertrain-repeat", "plant-year"):
        command("compare", name, "--replications", 2, "--effort", 0.01)  # It compiles what the first ones did not.
        show(f"compare {name}, with its report", command("compare", name, "--out", "o").seconds, "s")
    for name in ("plan-with-pm.json", "plan-balanced.json"):
        risk = command("validate", "powertrain", DATA / name, "--replications", 10_000, "--out", "o")
        show(f"validate {name}, with its report", risk.seconds, "s")
    grid = ("--vary", f"scale={SEVEN}", "--vary", f"repair_time={SEVEN}", "--replications", 10_000, "--out", "o")
    stress = command("stress", "powertrain", "--plan", DATA / "plan-balanced.json", "--policies", FIXED, *grid)
    show("A 7 x 7 stress grid of five policies, with its report", stress.seconds, "s")


if __name__ == "__main__":
    main()
