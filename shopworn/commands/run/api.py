"""The public function `run`."""

import itertools
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

from optimizer.planners.own import OwnPlanner
from scenarios.formats.schema import scenario_to_data
from shopworn.commands.run import ranking, words
from shopworn.commands.run.cells import Cells
from shopworn.commands.run.design import Design, read_design
from shopworn.commands.run.result import Study
from shopworn.commands.run.summary import StudySettings, StudySummary
from shopworn.records import from_data, to_data
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, digest
from shopworn.studies.open_systems import has_surprises
from shopworn.studies.options import Keywords, Options


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    planners: Iterable[Any] | None = None,
    policies: Iterable[Any] | None = None,
    objective: str | None = None,
    **keywords: Unpack[Keywords],
) -> Study:
    """Run every scenario of a study with every planner, policy and truth. Keywords replace its settings.

    Args:
        study: A TOML file, or a dict with the keys of one.
        planners, policies: Specs, classes or instances, or a dict of them by name.
        objective: What stage I minimises: "cost" or "makespan".
    """
    design = read_design(study, planners=planners, policies=policies, objective=objective)
    options = replace(Options(**design.options), **keywords)
    counts = _replications(design, options, "replications" in {**design.options, **keywords})
    settings = settings_of(design) | ({"by_scenario": counts} if {*counts.values()} != {options.replications} else {})
    with Execution(Study, options, digests_of(design), settings) as execution:
        if execution.finished:
            return execution.finished
        for world in design.worlds.values():
            execution.check_engine(design.policies, world)
        done = Cells(execution, design)
        for name, shop in design.scenarios.items():
            done.run(name, execution.regime(shop, design.policies), counts[name], options.seed)
        summary = summary_of(execution, design, done, max(counts.values()))
        result = Study(to_data(summary), design.scenarios, done.plans, done.seconds)
        return execution.publish(result, words.verdict(summary))


def digests_of(design: Design) -> dict[str, str]:
    digests = {
        "scenarios": digest([scenario_to_data(shop) for shop in design.scenarios.values()]),
        "policy_code": digest([(entry.name, entry.digest.rpartition(" ")[2]) for entry in design.policies]),
    }
    own = [(planner.name, planner.digest) for planner in design.planners if isinstance(planner, OwnPlanner)]
    return digests | ({"planner_code": digest(own)} if own else {})


def settings_of(design: Design) -> dict[str, Any]:
    """The fields that `StudySettings` adds."""
    return {
        "policies": [entry.name for entry in design.policies],
        "planners": [str(planner) for planner in design.planners],
        "truths": design.truths,
        "plans": design.plans,
        **({"objective": design.objective} if design.objective != StudySettings.objective else {}),
    }


def summary_of(execution: Execution[Any], design: Design, done: Cells, replications: int) -> StudySummary:
    """Still without its words."""
    settings = from_data(StudySettings, execution.settings)
    head: dict[str, Any] = execution.head() | {"settings": settings}
    fields = list(ranking.fields(settings, done.cells))
    notes = (f"{name}: {note}" for name, shop in design.scenarios.items() for note in shop.notes)
    return StudySummary(
        **head,
        verdict=[],
        warnings=words.warnings(settings, done.cells, done.searches),
        notes=[*design.notes, *dict.fromkeys(notes)],
        replications=replications,
        plans=design.plans,
        name=design.name,
        scenarios=done.files,
        cells=done.cells,
        tests=[ranks for field in fields if (ranks := field.ranks())],
        alike=[group for field in fields for group in field.alike()],
        searches=done.searches,
        objective_tests=ranking.objective_tests(settings.planners, done.searches),
        best_known=design.best_known,
        table=design.table,
        titles=design.titles,
    )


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
