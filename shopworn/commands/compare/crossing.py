"""The default comparison: every policy on two schedules, and what the schedule, the PMs and reacting each save.

Each saving is a paired difference between two systems that differ in that one thing. docs/compare.md has the table.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from policies.lookup import AS_GIVEN, Named
from policies.preparing import Prepared
from policies.robust import Robust
from scenarios.plan import Plan
from shopworn.results.comparison import plan_files
from shopworn.stats import paired
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import Sample, System, tally_of
from shopworn.studies.options import ROBUST
from shopworn.studies.schedules import differs_only_by_pms
from shopworn.studies.summarising import basis, most_changes, summarise
from sim.accounting.metrics import TOTAL_COST
from sim.protocol.policy import events_of

BASELINE = "run-to-failure"
FOLDER = f"schedules/{ROBUST}"


class Contrast(NamedTuple):
    """`used` and `without` are the places of two systems that differ only in `source`."""

    source: str
    schedule: str
    policy: str
    used: int
    without: int


class Crossing:
    """The systems of one experiment, in order: `entries` prepared from the schedule named `first`, the same from the
    robust schedule, and a twin of each reacting system, which runs its plan and does not react.
    """

    def __init__(self, entries: Sequence[Named], first: str) -> None:
        self.first, self.crossed = first, first != ROBUST
        searching = [entry.name for entry in entries if isinstance(entry.policy, Robust)]
        self._again = [entry for entry in entries if self.crossed and entry.name not in (*searching, AS_GIVEN)]
        places = {entry.name: place for place, entry in enumerate(entries)}
        # Each schedule's policies, by their places. Those that search for the robust schedule run on it alone.
        self.columns = {first: places}
        if self.crossed:
            again = {entry.name: place for place, entry in enumerate(self._again, len(entries))}
            self.columns = {
                first: {name: place for name, place in places.items() if name not in searching},
                ROBUST: again | {name: places[name] for name in searching},
            }
        prepared = [*entries, *self._again]
        reacting = [place for place, entry in enumerate(prepared) if events_of(entry.policy)]
        self._twins = {place: twin for twin, place in enumerate(reacting, len(prepared))}

    def files(self, repeat: int = 0) -> dict[str, str]:
        """Where the plans that are prepared from the robust schedule go."""
        folder = f"{FOLDER}/more-plans/{repeat}" if repeat else FOLDER
        return plan_files(self.columns[ROBUST], folder) if self.crossed else {}

    def extended(self, execution: Execution, systems: Sequence[System], repeat: int) -> tuple[System, ...]:
        """All the systems, from those of the entries."""
        robust = systems[self.columns[ROBUST][ROBUST]]
        shop, engine = robust.belief, execution.options.engine
        every = [*systems, *(execution.prepare(entry, shop, robust.plan, repeat, quiet=True) for entry in self._again)]
        return *every, *(System.of(Prepared(every[p].name, every[p].plan), shop, engine) for p in self._twins)

    def second_schedule(self, samples: Sequence[Sample]) -> tuple[dict[str, Any], dict[str, Plan]]:
        """The summary of the policies on the robust schedule, and their plans by file name."""
        own = [sample.only(list(self.columns[ROBUST].values())) for sample in samples]
        whole, schedules = summarise(own), self._plans(samples, self.columns[ROBUST][ROBUST])
        data = {key: whole[key] for key in ("policies", "ranking", "best", "tied", "comparisons", "warnings")}
        for index, (name, path) in enumerate(self.files().items()):
            data["policies"][name] |= {"plan_file": path, "schedule_changes": most_changes(schedules, own, index)}
        plans = {
            path: system.plan
            for repeat, sample in enumerate(own)
            for path, system in zip(self.files(repeat).values(), sample.experiment.systems, strict=True)
        }
        return data, plans

    def split(self, samples: Sequence[Sample]) -> dict[str, Any]:
        """The summary's `split`."""
        tally, contrasts = basis(samples), list(self._contrasts(samples))
        savings = []
        for contrast in contrasts:
            saving = paired.difference(tally, TOTAL_COST, contrast.without, contrast.used, len(contrasts))
            rivals = [c for c in contrasts if (c.source, c.schedule) == (contrast.source, contrast.schedule)]
            cheapest = min(rivals, key=lambda rival: tally.means[rival.used, TOTAL_COST])
            savings.append(
                {"source": contrast.source, "schedule": contrast.schedule, "policy": contrast.policy}
                | saving._asdict()
                | {"different": paired.excludes_zero(saving), "cheapest": contrast == cheapest}
                | {"skewed": paired.too_skewed(tally, contrast.without, contrast.used)}
            )
        columns = {schedule: list(column) for schedule, column in self.columns.items()}
        return {"columns": columns, "ranking": self._ranking(samples), "savings": savings}

    def _ranking(self, samples: Sequence[Sample]) -> list[dict[str, Any]]:
        """Every policy on every schedule, with what it costs above the first. It is corrected for all pairs."""
        cells = [(schedule, *entry) for schedule, column in self.columns.items() for entry in column.items()]
        tally = tally_of(basis(samples), [place for *_, place in cells])
        order, family = paired.ranking(tally, TOTAL_COST), len(cells) * (len(cells) - 1) // 2
        gaps = [paired.difference(tally, TOTAL_COST, index, order[0], family) for index in order]
        return [
            {"schedule": cells[index][0], "policy": cells[index][1], **gap._asdict()}
            | {"different": paired.excludes_zero(gap)}
            for index, gap in zip(order, gaps, strict=True)
        ]

    def _contrasts(self, samples: Sequence[Sample]) -> Iterator[Contrast]:
        """They depend on the plans alone, and not on the draws."""
        shop = samples[0].experiment.systems[0].belief
        if self.crossed:
            yield Contrast("schedule", ROBUST, BASELINE, *(self.columns[s][BASELINE] for s in (ROBUST, self.first)))
        for schedule, column in self.columns.items():
            bare, seen = self._plans(samples, column[BASELINE]), []
            for name, place in column.items():
                plans = self._plans(samples, place)
                has_pms = any(activity.pm for plan in plans for activity in plan)
                pairs = zip(bare, plans, strict=True)
                if has_pms and plans not in seen and all(differs_only_by_pms(shop, *pair) for pair in pairs):
                    seen.append(plans)
                    yield Contrast("pms", schedule, name, self._twins.get(place, place), column[BASELINE])
            for name, place in column.items():
                if place in self._twins:
                    yield Contrast("reacting", schedule, name, place, self._twins[place])

    @staticmethod
    def _plans(samples: Sequence[Sample], place: int) -> list[Plan]:
        return [sample.experiment.systems[place].plan for sample in samples]
