"""The public function `run`."""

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
from shopworn.studies.execution import Execution, digest
from shopworn.studies.experiment import KEPT, Experiment, Sample, evaluation_key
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
    with Execution(Study, options, digests, settings) as execution:
        if execution.finished:
            return execution.finished
        for world in design.worlds.values():
            execution.check_engine(design.policies, world)
        stems, scenarios, plans, cells = (file_names(design.scenarios), {}, dict[str, Plan](), list[dict[str, Any]]())
        for name in design.scenarios:
            own: dict[str, Plan] = {}
            for planner, stem in file_names(design.planners).items():
                cells += _cells(execution, design, name, planner, own, f"plans/{stems[name]}/{stem}")
            scenarios[name] = {"file": f"scenarios/{stems[name]}.json", "plans": list(own)}
            plans |= own
        notes = dict.fromkeys(f"{name}: {note}" for name, shop in design.scenarios.items() for note in shop.notes)
        data = execution.head() | {"name": design.name, "replications": options.replications, "plans": design.plans}
        data |= {
            "scenarios": scenarios,
            "cells": cells,
            "tests": list(_tests(design, cells)),
            "warnings": [f"{c['scenario']}, {c['planner']}, {c['truth']}: {w}" for c in cells for w in c["warnings"]],
            "notes": [*design.notes, *notes],
        }
        return execution.publish(Study(data, design.scenarios, plans), verdict)


def _cells(
    execution: Execution, design: Design, name: str, planner: str, plans: dict[str, Plan], folder: str
) -> Iterator[dict[str, Any]]:
    """One scenario and planner, under each truth. Adds the prepared plans to `plans`."""
    shop, options = design.scenarios[name], execution.options
    samples: dict[str, list[Sample]] = {truth: [] for truth in design.truths}
    starts, kept = [], KEPT // design.plans
    for repeat in range(design.plans):
        starts.append(start := execution.stage_one(shop, None, repeat, planner).plan)
        systems = [execution.prepare(entry, shop, start, repeat, quiet=True) for entry in design.policies]
        paths = plan_files([system.name for system in systems], f"{folder}/{repeat}")
        plans |= {paths[system.name]: system.plan for system in systems}
        execution.progress.stage(f"Simulating {name}", options.replications * len(samples))
        for truth, found in samples.items():
            under = tuple(system.under(design.worlds[name, truth], options.engine) for system in systems)
            experiment = Experiment(repr((name, truth)), under, evaluation_key(options.seed, repeat), kept)
            found.append(Sample(execution.runner, experiment, options.replications))
    first = next(iter(samples.values()))
    changes = {policy: most_changes(starts, first, system) for system, policy in enumerate(first[0].names)}
    for truth, found in samples.items():
        policies = {policy: metric_estimates(found, system) for system, policy in enumerate(found[0].names)}
        cell = {"scenario": name, "planner": planner, "truth": truth, "policies": policies}
        yield cell | standing(found) | {"schedule_changes": changes, "warnings": summarise(found)["warnings"]}


def _tests(design: Design, cells: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Under each truth: policies with their costs averaged over planners, and planners over policies."""
    policies = [entry.name for entry in design.policies]
    for truth in design.truths:
        means = [
            [p["total_cost"]["mean"] for p in cell["policies"].values()] for cell in cells if cell["truth"] == truth
        ]
        costs = np.reshape(means, (len(design.scenarios), len(design.planners), len(policies)))
        for subject, names, other in (("policies", policies, 1), ("planners", design.planners, 2)):
            if len(names) > 1:
                yield {"truth": truth, "of": subject} | rank_tests(costs.mean(axis=other), names)
