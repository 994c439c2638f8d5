"""For each study named on standard input, prints the processor time and the mean cost of a replication.

`rescheduling` runs this program on two revisions, so it uses only the public API and imports no other benchmark.
"""

import json
import os
import sys
import time
from pathlib import Path

import shopworn

# A study of so many replications takes all that any study does besides: preparing, summing up and tracing two runs.
FEWEST = 2


def study(scenario: str, plan: str, policy: str, seed: int, replications: int) -> tuple[float, float]:
    shop = shopworn.read_scenario(scenario)
    given, seconds = shopworn.read_plan(plan, shop), []
    for count in (FEWEST, FEWEST + replications):
        began = time.process_time()
        result = shopworn.compare(shop, [policy], given, seed=seed, replications=count, workers=1)
        seconds.append(time.process_time() - began)
    return (seconds[1] - seconds[0]) / replications, result.estimate(policy).mean


if __name__ == "__main__":
    assert Path(shopworn.__file__).parent.parent == Path(os.environ["PYTHONPATH"]), shopworn.__file__
    for line in sys.stdin:
        try:
            print(json.dumps(study(*json.loads(line))), flush=True)
        except shopworn.InputError:
            print("null", flush=True)
