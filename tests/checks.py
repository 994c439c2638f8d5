"""Assertions that several test modules make."""

import math
from collections import defaultdict

import numpy as np
import pytest


def assert_mean(values, expected, error=0.0):
    """Within four standard errors, those of `expected` included."""
    spread = math.hypot(np.std(values, ddof=1) / math.sqrt(len(values)), error)
    assert np.mean(values) == pytest.approx(expected, abs=4 * spread + 1e-9)


def assert_log_is_feasible(scenario, log):
    """Checks a realised schedule from its event log alone. Durations must not be random, nor work restart."""
    by_machine, ends = defaultdict(list), {}
    for entry in log:
        by_machine[entry.machine].append(entry)
        if entry.event == "end":
            assert (entry.job, entry.operation) not in ends
            ends[entry.job, entry.operation] = entry.time
    assert len(ends) == scenario.operation_count
    for machine in scenario.machines:
        doing, on, stopped, clock = None, False, 0.0, 0.0
        for entry in by_machine[machine.id]:
            if entry.event == "replan":
                continue
            assert entry.time >= clock - 1e-9
            clock = entry.time
            if entry.event in ("on", "off"):
                assert doing is None
                on = entry.event == "on"
            elif entry.event in ("start", "pm_start"):
                assert on and doing is None
                doing, stopped = entry, 0.0
                if entry.event == "start":
                    release = scenario.job(entry.job).release
                    assert entry.time >= ends.get((entry.job, entry.operation - 1), release) - 1e-9
            elif entry.event == "failure":
                assert on and (doing is None or doing.event == "start")
                failed = entry.time
            elif entry.event == "repair_start":
                repair_began = entry.time
            elif entry.event == "repair_end":
                assert entry.time - repair_began == pytest.approx(machine.repair_time, abs=1e-7)
                stopped += entry.time - failed
            elif entry.event == "pm_end":
                assert entry.time - doing.time == pytest.approx(machine.pm_time, abs=1e-7)
                doing = None
            else:
                assert (entry.event, entry.job, entry.operation) == ("end", doing.job, doing.operation)
                time = scenario.job(entry.job).operations[entry.operation - 1].times[machine.id]
                assert entry.time - doing.time - stopped == pytest.approx(time, abs=1e-7)
                doing = None
        assert doing is None and not on
