"""A shop with a plan that was made before orders came or went."""

import os
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.formats.read import Inputs, _plan
from scenarios.formats.sheets.layout import PLAN, PM
from scenarios.formats.sheets.plan_table import table_plan
from scenarios.formats.tables import Table, read_table
from scenarios.formats.tables.frames import is_frame
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.names import Names
from scenarios.plan import Plan
from scenarios.shop import Scenario


class LoosePair(NamedTuple):
    scenario: Scenario
    plan: Plan  # unchecked, but it names no other jobs than the scenario's
    source: str  # what to call the plan
    gone: list[str]  # the other jobs that it named


class LooseInputs(Inputs):
    def loose_pair(self, source: Any, plan: Any, retime: bool = True) -> LoosePair:
        """Call `reading.check` after the command's last table."""
        scenario = self._shop(source)
        try:
            found, name = _plan(plan, scenario, self.reading, retime)
        except InputError:
            if not (table := self._plan_table(plan, scenario)):
                raise
            jobs, known = [as_text(cell) for cell in table.cells("job")], Names([*scenario.job_index, PM])
            kept = [index for index, job in enumerate(jobs) if not job or known.find(job)]
            if len(kept) == len(jobs) or not any(jobs[index].upper() != PM for index in kept):
                raise
            gone = dict.fromkeys(job for job in jobs if job and not known.find(job))
            return LoosePair(scenario, table_plan(table.only(kept), scenario, retime), table.source, list(gone))
        gone = dict.fromkeys(a.job for a in found if a.job is not None and a.job not in scenario.job_index)
        if gone and not any(activity.job in scenario.job_index for activity in found):
            cause = f"none of its jobs, such as {next(iter(gone))!r:.60}, is in {scenario.name}"
            raise InputError.one(name, cause, "Give the plan that was made for this shop")
        return LoosePair(scenario, Plan((a for a in found if a.job not in gone), found.notes), name, list(gone))

    def _plan_table(self, plan: Any, scenario: Scenario) -> Table | None:
        if not (isinstance(plan, str | os.PathLike) or is_frame(plan)):
            return None
        names = [*scenario.machine_index, *scenario.job_index]
        try:
            return read_table(
                plan, PLAN.columns, sheets=PLAN.names, names=names, label="the plan", reading=self.reading, kind="plan"
            )
        except InputError:
            return None
