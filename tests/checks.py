"""Assertions that several test modules make."""

import math
from collections import defaultdict

import numpy as np
import pytest

from scenarios.timing import Timing


def assert_mean(values, expected, error=0.0):
    """Within four standard errors, those of `expected` included."""
    spread = math.hypot(np.std(values, ddof=1) / math.sqrt(len(values)), error)
    assert np.mean(values) == pytest.approx(expected, abs=4 * spread + 1e-9)


def _operation(scenario, job, number):
    return scenario.job(job).operations[number - 1]


def _job_ready(scenario, entry, ends):
    job = scenario.job(entry.job)
    others = [(id, len(scenario.job(id).operations)) for id in job.after]
    awaited = others if entry.operation == 1 else [(job.id, entry.operation - 1)]
    return max([job.release, *(ends[key] + _operation(scenario, *key).transfer for key in awaited)])


def assert_log_is_feasible(scenario, log):
    """Checks a realised schedule from its event log alone. Durations must not be random, nor work restart."""
    by_machine, ends = defaultdict(list), {}
    for entry in log:
        by_machine[entry.machine].append(entry)
        if entry.event == "end":
            assert (entry.job, entry.operation) not in ends
            ends[entry.job, entry.operation] = entry.time
    assert len(ends) == scenario.operation_count
    timing = Timing(scenario)
    for machine, hours, fitters in zip(scenario.machines, timing.work_hours, timing.maintenance_hours, strict=True):
        family, fresh = machine.family, False
        doing, on, stopped, clock = None, False, 0.0, 0.0
        for entry in by_machine[machine.id]:
            if entry.event == "replan":
                continue
            assert entry.time >= clock - 1e-9
            clock = entry.time
            if entry.event in ("on", "off"):
                assert doing is None
                on = entry.event == "on"
            elif entry.event in ("start", "pm_start", "changeover_start"):
                assert entry.time >= machine.ready
                assert (fitters if entry.event == "pm_start" else hours).is_open(entry.time)
                if entry.job:
                    old, family = family, scenario.job(entry.job).family_of(entry.operation)
                    setup = None if fresh and old == family else timing.changeovers.between(machine.id, old, family)
                    fresh = entry.event == "changeover_start"
                    assert fresh == (setup is not None)
                assert on and doing is None
                doing, stopped = entry, 0.0
                if entry.event == "start" or (entry.job and scenario.changeover_needs_job):
                    assert entry.time >= _job_ready(scenario, entry, ends) - 1e-9
                if entry.event == "start" and (operation := _operation(scenario, entry.job, entry.operation)).unbroken:
                    time = operation.times[machine.id]
                    assert hours.open_time(entry.time, entry.time + time) == pytest.approx(time, abs=1e-6)
            elif entry.event == "changeover_end":
                assert (hours.open_time(doing.time, entry.time), doing.cost) == pytest.approx(setup, abs=1e-6)
                doing = None
            elif entry.event == "failure":
                assert on and (doing is None or doing.event == "start") and hours.is_open(entry.time)
                failed = entry.time
            elif entry.event == "repair_start":
                repair_began = entry.time
            elif entry.event == "repair_end":
                assert fitters.open_time(repair_began, entry.time) == pytest.approx(machine.repair_time, abs=1e-7)
                stopped += hours.open_time(failed, entry.time)
            elif entry.event == "pm_end":
                assert fitters.open_time(doing.time, entry.time) == pytest.approx(machine.pm_time, abs=1e-7)
                doing = None
            else:
                assert (entry.event, entry.job, entry.operation) == ("end", doing.job, doing.operation)
                time = scenario.job(entry.job).operations[entry.operation - 1].times[machine.id]
                assert hours.open_time(doing.time, entry.time) - stopped == pytest.approx(time, abs=1e-7)
                doing = None
        assert doing is None and not on
