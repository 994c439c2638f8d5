"""The default comparison: every policy on two schedules, and what the schedule, the PMs and reacting each save.

Each saving is a paired difference between two systems that differ in that one thing. docs/compare.md has the table.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from policies.lookup import AS_GIVEN, Named
from policies.preparing import Prepared
from policies.robust import Robust
from scenarios.plan import Plan
from shopworn.results.comparison import plan_files
from shopworn.stats import paired
from shopworn.studies.batch import Batch
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import Sample, System, tally_of
from shopworn.studies.options import ROBUST
from shopworn.studies.outcome import Contender
from shopworn.studies.schedules import differs_only_by_pms
from shopworn.studies.summarising import basis, schedule_changes_of
from shopworn.summaries.split import OnSchedule, SourceSaving, Split
from shopworn.summaries.standing import Ranking
from sim.accounting.metrics import TOTAL_COST
from sim.protocol.policy import dispatches, events_of

BASELINE = "run-to-failure"
FOLDER = f"schedules/{ROBUST}"


class Contrast(NamedTuple):
    """`used` and `without` are the places of two systems that differ only in `source`."""

    source: str
    schedule: str
    policy: str
    used: int
    without: int


class SecondSchedule(NamedTuple):
    ranking: Ranking
    plans: dict[str, Plan]  # by file name
    warnings: list[str]
    caveats: list[str]


class Crossing:
    """The systems of one experiment, in order: `entries` prepared from the schedule named `first`, the same from the
    robust schedule, and a twin of each reacting system, which runs its plan and does not react.
    """

    def __init__(self, entries: Sequence[Named], first: str) -> None:
        self.first, self.crossed = first, first != ROBUST
        searching = [entry.name for entry in entries if isinstance(entry.policy, Robust)]
        self._rules = {entry.name: place for place, entry in enumerate(entries) if dispatches(entry.policy)}
        places = {entry.name: place for place, entry in enumerate(entries) if entry.name not in self._rules}
        self._again = [entries[places[name]] for name in places if self.crossed and name not in (*searching, AS_GIVEN)]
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

    @property
    def contenders(self) -> list[Contender]:
        """Every policy on every schedule, and the dispatching rules, which follow none."""
        columns = (self.columns | {"": self._rules}).items()
        return [Contender(name, schedule, place) for schedule, column in columns for name, place in column.items()]

    def on_robust(self, samples: Sequence[Sample]) -> list[Sample]:
        return [sample.only(list(self.columns[ROBUST].values())) for sample in samples]

    def second_schedule(self, samples: Sequence[Sample]) -> SecondSchedule:
        """The policies on the robust schedule."""
        own, schedules = self.on_robust(samples), self._plans(samples, self.columns[ROBUST][ROBUST])
        found = Batch(own[0].experiment.systems[0].belief).findings(own)
        policies = {
            name: replace(found.policies[name], plan_file=path, schedule_changes=schedule_changes_of(schedules, own, n))
            for n, (name, path) in enumerate(self.files().items())
        }
        plans = {
            path: system.plan
            for repeat, sample in enumerate(own)
            for path, system in zip(self.files(repeat).values(), sample.experiment.systems, strict=True)
        }
        ranking = Ranking(
            policies=policies, ranking=found.ranking, best=found.best, tied=found.tied, comparisons=found.comparisons
        )
        return SecondSchedule(ranking, plans, found.warnings, found.caveats)

    def split(self, samples: Sequence[Sample]) -> Split:
        tally, contrasts = basis(samples), list(self._contrasts(samples))

        def saving(contrast: Contrast) -> SourceSaving:
            amount = paired.difference(tally, TOTAL_COST, contrast.without, contrast.used, len(contrasts))
            rivals = [c for c in contrasts if (c.source, c.schedule) == (contrast.source, contrast.schedule)]
            return SourceSaving(
                source=contrast.source,
                schedule=contrast.schedule,
                policy=contrast.policy,
                amount=amount,
                different=paired.excludes_zero(amount),
                cheapest=contrast == min(rivals, key=lambda rival: tally.means[rival.used, TOTAL_COST]),
                skewed=paired.too_skewed(tally, contrast.without, contrast.used),
            )

        columns = {schedule: list(column) for schedule, column in self.columns.items()}
        return Split(columns=columns, ranking=list(self._ranking(samples)), savings=list(map(saving, contrasts)))

    def _ranking(self, samples: Sequence[Sample]) -> Iterator[OnSchedule]:
        """Each contender, with what it costs above the first. That is corrected for all pairs."""
        contenders = self.contenders
        tally = tally_of(basis(samples), [each.system for each in contenders])
        order, family = paired.ranking(tally, TOTAL_COST), paired.family_size(len(contenders), with_best=False)
        for place in order:
            own, gap = contenders[place], paired.difference(tally, TOTAL_COST, place, order[0], family)
            yield OnSchedule(schedule=own.schedule, policy=own.policy, gap=gap, different=paired.excludes_zero(gap))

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
