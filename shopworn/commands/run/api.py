"""The public function `run`."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from scenarios.formats.schema import scenario_to_data
from scenarios.plan import Plan
from shopworn.commands.run.design import Design, read_design
from shopworn.commands.run.result import Study
from shopworn.commands.run.words import verdict
from shopworn.folder import file_names
from shopworn.results.comparison import plan_files
from shopworn.stats.ranks import rank_tests
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, digest
from shopworn.studies.experiment import KEPT, Experiment, Sample, evaluation_key
from shopworn.studies.long_run.sample import LongSample, sample_of
from shopworn.studies.long_run.summary import summarise_long_run
from shopworn.studies.long_run.warm_up import WarmUp, with_warm_up
from shopworn.studies.open_systems import has_surprises
from shopworn.studies.options import Keywords, Options
from shopworn.studies.summarising import metric_estimates, most_changes, standing, summarise


def run(study: str | os.PathLike[str], **keywords: Unpack[Keywords]) -> Study:
    """Run a study file: every scenario with every planner, policy and truth. Keywords replace the file's settings."""
    design = read_design(Path(study))
    options = replace(Options(**design.options), **keywords)
    digests = {
        "scenarios": digest([scenario_to_data(shop) for shop in design.scenarios.values()]),
        "policy_code": digest([(entry.name, entry.digest.rpartition(" ")[2]) for entry in design.policies]),
    }
    settings = {"policies": [entry.name for entry in design.policies], "planners": design.planners}
    settings |= {"truths": design.truths, "plans": design.plans}  # type: ignore[dict-item]
    counts = _replications(design, options, "replications" in {**design.options, **keywords})
    settings |= {"by_scenario": counts} if set(counts.values()) != {options.replications} else {}  # type: ignore[dict-item]
    with Execution(Study, options, digests, settings) as execution:
        if execution.finished:
            return execution.finished
        for world in design.worlds.values():
            execution.check_engine(design.policies, world)
        stems, scenarios, plans, cells = (file_names(design.scenarios), {}, dict[str, Plan](), list[dict[str, Any]]())
        for name in design.scenarios:
            own: dict[str, Plan] = {}
            for planner, stem in file_names(design.planners).items():
                cells += _cells(execution, design, name, planner, counts[name], own, f"plans/{stems[name]}/{stem}")
            scenarios[name] = {"file": f"scenarios/{stems[name]}.json", "plans": list(own)}
            plans |= own
        notes = dict.fromkeys(f"{name}: {note}" for name, shop in design.scenarios.items() for note in shop.notes)
        data = execution.head() | {"name": design.name, "replications": max(counts.values()), "plans": design.plans}
        data |= {
            "scenarios": scenarios,
            "cells": cells,
            "tests": list(_tests(design, cells)),
            "warnings": [f"{c['scenario']}, {c['planner']}, {c['truth']}: {w}" for c in cells for w in c["warnings"]],
            "notes": [*design.notes, *notes],
        }
        return execution.publish(Study(data, design.scenarios, plans), verdict)


def _replications(design: Design, options: Options, asked: bool) -> dict[str, int]:
    """By scenario. Those in which work keeps arriving share the time that one comparison would take."""
    rolling = [shop for shop in design.scenarios.values() if has_surprises(shop)]
    plans = design.plans if len(rolling) == len(design.scenarios) else 1
    for shop, planner in itertools.product(rolling, design.planners):
        check_flags(replace(options, planner=planner), shop, None, design.policies, plans)
    times = len(rolling) * len(design.planners) * len(design.truths)
    return {
        name: sized(options, asked, shop, design.policies, times).replications
        for name, shop in design.scenarios.items()
    }


def _cells(
    execution: Execution, design: Design, name: str, planner: str, count: int, plans: dict[str, Plan], folder: str
) -> Iterator[dict[str, Any]]:
    """One scenario and planner, under each truth. Adds the prepared plans to `plans`."""
    warm_up, options = execution.warm_up(design.scenarios[name], design.policies), execution.options
    shop, starts = warm_up.scenario, list[Plan]()
    samples: dict[str, list[Sample]] = {truth: [] for truth in design.truths}
    for repeat in range(repeats := 1 if has_surprises(shop) else design.plans):
        starts.append(start := execution.start(shop, None, design.policies, repeat, planner).plan)
        systems = [execution.prepare(entry, shop, start, repeat, True, planner) for entry in design.policies]
        paths = plan_files([system.name for system in systems], f"{folder}/{repeat}")
        plans |= {} if shop.demand else {paths[system.name]: system.plan for system in systems}
        execution.progress.stage(f"Simulating {name}", count * len(samples))
        for truth, found in samples.items():
            world = with_warm_up(design.worlds[name, truth], shop.demand.warm_up if shop.demand else None)
            under, key = tuple(s.under(world, options.engine) for s in systems), evaluation_key(options.seed, repeat)
            experiment = Experiment(repr((name, planner, truth)), under, key, KEPT // repeats)
            found.append(sample_of(execution.runner, experiment, count))
    first = next(iter(samples.values()))
    changes = {policy: most_changes(starts, first, system) for system, policy in enumerate(first[0].names)}
    for truth, found in samples.items():
        cell = {"scenario": name, "planner": planner, "truth": truth}
        own = _long_run(found[0], warm_up) if isinstance(found[0], LongSample) else _batch(found)
        more = {"replications": count} if has_surprises(shop) else {}
        yield cell | {"policies": own["policies"]} | standing(found) | {"schedule_changes": changes} | own | more


def _batch(samples: list[Sample]) -> dict[str, Any]:
    policies = {policy: metric_estimates(samples, system) for system, policy in enumerate(samples[0].names)}
    return {"policies": policies, "warnings": summarise(samples)["warnings"]}


def _long_run(sample: LongSample, warm_up: WarmUp) -> dict[str, Any]:
    whole = summarise_long_run(sample)
    policies, facts = whole["policies"], whole["long_run"]
    return {
        "policies": {name: policy["metrics"] for name, policy in policies.items()},
        "warnings": [*warm_up.warnings, *whole["warnings"]],
        **{flag: {name: own[flag] for name, own in policies.items() if own[flag]} for flag in ("overloaded", "rising")},
        "long_run": {key: facts[key] for key in ("horizon", "warm_up", "span", "per")} | {"pilot": warm_up.pilot},
    }


def _tests(design: Design, cells: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Under each truth: policies with their costs averaged over planners, and planners over policies.

    An overloaded policy ranks last. One that is overloaded under every planner says nothing of them.
    """
    policies = [entry.name for entry in design.policies]
    for truth in design.truths:
        means = [
            [p["total_cost"]["mean"] for p in cell["policies"].values()] for cell in cells if cell["truth"] == truth
        ]
        costs = np.array(means, float).reshape(len(design.scenarios), len(design.planners), len(policies))
        costs[np.isnan(costs)] = np.inf
        telling = np.where(np.isinf(costs).all(axis=1, keepdims=True), 0.0, costs)
        for subject, names, own in (
            ("policies", policies, costs.mean(1)),
            ("planners", design.planners, telling.mean(2)),
        ):
            if len(names) > 1:
                yield {"truth": truth, "of": subject} | rank_tests(own, names)
