"""`validate` with its report on large plans: its time against a revision, and how the page does in Chromium.

python -m benchmarks.large_plans [speed] [page] [huge] [--revision R] [--turns N]

speed: 800 operations, with the defaults, against the revision. page: 5,000 operations. huge: 50,000, with 1,000
replications. Each is the whole command, in a process of its own.
"""

import argparse
import heapq
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import shopworn
from benchmarks.browser import DRAWN, PLOT, chromium
from benchmarks.measuring import show
from benchmarks.revisions import RELEASE, WORKING_TREE, environment, exported
from scenarios.timing import planned_ends

PAINTED = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


class Timed(NamedTuple):
    seconds: float
    processor: float  # seconds, on all cores
    summary: Any


def dispatched(shop: shopworn.Scenario) -> shopworn.Plan:
    """Jobs in the order of their due dates, each operation where it ends first, with a PM at half a machine's life."""
    free, serviced = (dict.fromkeys(shop.machine_index, 0.0) for _ in range(2))
    first = min(job.due or 0.0 for job in shop.jobs)
    waiting = sorted((1.5 * ((job.due or 0.0) - first), job.id, 1, 0.0) for job in shop.jobs)
    activities = []
    while waiting:
        turn, id, number, ready = heapq.heappop(waiting)
        times = shop.job(id).operations[number - 1].times
        machine = shop.machine(min(times, key=lambda name: max(free[name], ready) + times[name]))
        if free[machine.id] - serviced[machine.id] > machine.scale / 2:
            activities.append(shopworn.Activity(machine.id, free[machine.id]))
            serviced[machine.id] = free[machine.id] = free[machine.id] + machine.pm_time
        activities.append(shopworn.Activity(machine.id, max(free[machine.id], ready), id, number))
        free[machine.id] = activities[-1].start + times[machine.id]
        if number < len(shop.job(id).operations):
            heapq.heappush(waiting, (turn + 2 * times[machine.id], id, number + 1, free[machine.id]))
    return shopworn.Plan(activities)


def write_tight(folder: Path, jobs: int, machines: int) -> None:
    """A shop of ten operations a job, whose due dates lie about the ends of its plan, so that some jobs are late."""
    plan = dispatched(shop := shopworn.generate(jobs, machines))
    ends = {activity.job: end for activity, end in planned_ends(shop, plan).items()}
    tight = (replace(job, due=round(ends[job.id] * (0.99 + n % 20 / 100))) for n, job in enumerate(shop.jobs))
    write(folder, replace(shop, jobs=tuple(tight)), plan)


def write(folder: Path, shop: shopworn.Scenario, plan: shopworn.Plan) -> None:
    shopworn.write_scenario(shop, folder / "shop.json")
    shopworn.write_plan(plan, shop, folder / "plan.json")


def validated(root: Path, folder: Path, *flags: str) -> Timed:
    line = [sys.executable, "-P", "-m", "shopworn", "validate", "shop.json", "plan.json", "--out", "risk", *flags]
    began, before = time.perf_counter(), os.times()
    done = subprocess.run(line, cwd=folder, env=environment(root), capture_output=True, text=True)
    seconds, after = time.perf_counter() - began, os.times()
    if done.returncode:
        raise SystemExit(done.stderr)
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    return Timed(seconds, processor, json.loads((folder / "risk" / "summary.json").read_bytes()))


def warm_up(root: Path, folder: Path) -> None:
    """Compile the kernels."""
    write_tight(folder, 2, 3)
    validated(root, folder, "--replications", "10")


def speed(folder: Path, arguments: argparse.Namespace) -> None:
    """The savings are those of the five changes in a row, which show what the shorter search loses or gains."""
    warm_up(root := exported(arguments.revision), folder)
    shop = shopworn.generate(100, 15, 8)
    plan = shopworn.plan(shop, policy="right-shift", effort=0.05).plan
    loose = replace(shop, jobs=tuple(replace(job, due=1.12 * (job.due or 0.0)) for job in shop.jobs))
    for name, scenario in (("tight", shop), ("loose", loose)):
        write(folder, scenario, plan)
        seeds = [("--seed", str(seed)) for seed in range(arguments.turns)]
        turns = [(validated(root, folder, *seed), validated(WORKING_TREE, folder, *seed)) for seed in seeds]
        title = f"800 operations, {name} due dates"
        show(f"{title}: the revision takes", median(old.seconds for old, _ in turns), "s")
        show(f"{title}: we are faster by", median(old.seconds / new.seconds for old, new in turns), "times")
        show(f"{title}: in processor time", median(old.processor / new.processor for old, new in turns), "times")
        for who, runs in zip(("the revision", "we"), zip(*turns, strict=True), strict=True):
            improved = [run.summary["risk"]["improved"] for run in runs]
            show(f"{title}: {who} save", median(each["saving"]["mean"] if each else 0.0 for each in improved))


def large(folder: Path, jobs: int, machines: int) -> None:
    write_tight(folder, jobs, machines)
    run, title = validated(WORKING_TREE, folder, "--replications", "1000"), f"{10 * jobs:,} operations"
    show(f"{title}, 1,000 replications", run.seconds, f"s ({run.processor:.1f} s of processor time)")
    show(f"{title}: the report", (folder / "risk" / "report.html").stat().st_size / 1e6, "MB")
    in_browser(folder / "risk" / "report.html", title)


def in_browser(path: Path, title: str) -> None:
    """Each figure is the processor time of the page's own thread, until the next frame is painted."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy() -> float:
            page.evaluate(PAINTED)
            metrics = session.send("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        def timed(act: Callable[[], object]) -> float:
            before = busy()
            act()
            return busy() - before

        def press(selector: str) -> Callable[[], object]:
            return lambda: page.evaluate("selector => document.querySelector(selector).click()", selector)

        page.goto(path.as_uri(), timeout=120_000)
        page.wait_for_function(DRAWN, timeout=120_000, polling=100)
        show(f"{title}: it opens in", busy(), "s")
        page.evaluate("selector => document.querySelector(selector).scrollIntoView()", PLOT)
        zooms = [timed(press(f"[aria-label='Zoom {way}']")) for way in ["in"] * 5 + ["out"] * 5]
        show(f"{title}: the slowest of ten zooms takes", max(zooms), f"s (median {median(zooms):.2f} s)")
        show(f"{title}: picking a job", timed(press(".jobs td button")), "s")
        show(f"{title}: sorting the jobs", timed(press(".jobs th button")), "s")


def main() -> None:
    parts = {
        "speed": speed,
        "page": lambda folder, _: large(folder, 500, 50),
        "huge": lambda folder, _: large(folder, 5000, 200),
    }
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--revision", default=RELEASE)
    parser.add_argument("--turns", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder:
        warm_up(WORKING_TREE, Path(folder))
        for name in arguments.parts or parts:
            parts[name](Path(folder), arguments)


if __name__ == "__main__":
    main()
