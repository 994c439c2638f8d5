"""The result of `advance`."""

import os
from dataclasses import dataclass
from typing import Any

from scenarios.dates import dates_of
from scenarios.formats.json_toml import to_json
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.folder import Folder
from shopworn.results.activities import activity_table
from shopworn.results.frames import DataFrame, Figure, frame

SHOWN_DEPARTURES = 12


@dataclass(frozen=True, eq=False, repr=False)
class Advanced:
    """The shop as it stands now, and the rest of the plan. Every command takes the pair."""

    scenario: Scenario
    plan: Plan
    data: dict[str, Any]

    @property
    def machines(self) -> DataFrame:
        """What each is doing, its age and family, and its failures and PMs since the earlier scenario."""
        return frame([{"machine": id, **found} for id, found in self.data["machines"].items()], index=["machine"])

    @property
    def departures(self) -> DataFrame:
        """Where the actuals contradict the plan."""
        return frame(self.data["departures"], ["kind", "machine", "job", "text"])

    @property
    def table(self) -> DataFrame:
        """The activities that are left. A PM has no job."""
        return activity_table(self.scenario, self.plan)

    def summary(self) -> dict[str, Any]:
        return self.data

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt, plan_panel

        return gantt(self.scenario, [plan_panel(self.scenario, self.plan)])

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write `scenario.json` and `plan.json`, both or neither."""
        files = {
            "scenario.json": to_json(scenario_to_data(self.scenario)),
            "plan.json": to_json(plan_to_data(self.plan)),
        }
        with Folder(folder, files) as own:
            own.publish(files, keep_others=True)

    def __repr__(self) -> str:
        return text.blocks(
            text.paragraph(*self._past()),
            text.paragraph(*self._future()),
            self._machine_table(),
            text.section("Against the plan", self._departures()),
            text.section("Warnings", self.data["warnings"]),
            text.section("Assumptions", self.data["notes"]),
        )

    def _when(self, time: float) -> str:
        return text.date(dates_of(self.scenario), time, "%a %d %b %H:%M") or f"{time:,.6g}"

    def _past(self) -> list[str]:
        data = self.data
        late = [id for id, job in data["finished"].items() if job["lateness"]]
        cost = data["sunk"]["total_cost"]
        failures, pms = (sum(machine[key] for machine in data["machines"].values()) for key in ("failures", "pms"))
        return [
            f"From {self._when(data['since'])} to {self._when(data['now'])}, {self.scenario.name} finished "
            f"{text.counted(data['operations_done'], 'operation')} and {text.counted(len(data['finished']), 'job')}"
            f"{f' (late: {text.some(late)})' * bool(late)}, with {text.counted(failures, 'failure')} and "
            f"{text.counted(pms, 'PM')}.",
            *[f"That cost {text.number(cost)}, which is sunk."] * bool(cost),
        ]

    def _future(self) -> list[str]:
        shop, late = self.scenario, self.data["late_as_planned"]
        lateness = f"{text.counted(len(late), 'job')} late ({text.some(late)})" if late else "no job late"
        return [
            f"That leaves {text.counted(shop.operation_count, 'operation')} of {text.counted(len(shop.jobs), 'job')}.",
            f"If nothing fails, the plan now ends at {self._when(self.data['planned']['makespan'])} with {lateness};",
            "validate runs it under failures.",
        ]

    def _machine_table(self) -> str:
        rows = [
            {
                "Machine": id,
                "Now": found["status"].replace("pm", "PM"),
                "Until": self._when(found["ready"]) * (found["ready"] > self.data["now"]),
                "In hand": f"{found['job']}.{found['operation']}" if found["job"] else "",
                "Family": (found["family"] or "") * bool(self.scenario.changeovers),
                "Left": text.number(found["left"]) if found["job"] else "",
                "Age": text.number(found["age"]),
                "Failures": f"{found['failures']:,}",
                "PMs": f"{found['pms']:,}",
            }
            for id, found in self.data["machines"].items()
        ]
        header = [title for title in rows[0] if any(row[title] for row in rows)]
        left = len({"Machine", "Now", "Until", "In hand", "Family"}.intersection(header))
        return text.table(header, ([row[title] for title in header] for row in rows), left)

    def _departures(self) -> list[str]:
        new, dropped, told = self.data["new_orders"], self.data["dropped_orders"], self.data["departures"]
        more = len(told) - SHOWN_DEPARTURES
        return [
            *[f"Not in the plan, so put at its end: {text.some(new, 8)}. plan --plan finds better places."] * bool(new),
            *[f"No longer in the shop, so taken out of the plan: {text.some(dropped, 8)}."] * bool(dropped),
            *(each["text"] for each in told[:SHOWN_DEPARTURES]),
            *[f"And {more:,} more, which --json lists."] * (more > 0),
        ]
