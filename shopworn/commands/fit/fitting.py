"""From a log's records to fitted groups."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.logs.read import Findings
from scenarios.formats.logs.records import Record
from scenarios.formats.logs.remarks import some
from shopworn.commands.fit import counting
from shopworn.commands.fit.counting import Repairs
from shopworn.commands.fit.estimation.group import ENOUGH_FOR_EACH_PARAMETER, Group
from shopworn.commands.fit.estimation.laws import DEGRADATION, LIFE_LAWS, WEIBULL, LifeLaw
from shopworn.commands.fit.history import History
from shopworn.commands.fit.methods import fit_among_likes, fit_group, fit_readings
from shopworn.commands.fit.routines import Routine, routines_of
from shopworn.commands.fit.stated import Stated
from shopworn.text import counted

POOLED, BEST, EACH_COMPONENT = "all", "best", "machine,component"
LAWS, REPAIRS = (*LIFE_LAWS, DEGRADATION, BEST), ("minimal", "renew", BEST)
# With fewer failures than this, a component borrows from its likes.
FEW = ENOUGH_FOR_EACH_PARAMETER
SINCE = "If the log began later than that, give --since too"

Members = dict[str, list[Record]]


@dataclass(frozen=True)
class Choices:
    """What to fit; `fit` documents each. `by` is None, "machine", "component", both, or a column."""

    by: str | None = None
    law: str | None = None
    repairs: str | None = None
    fails_at: float | None = None

    def __post_init__(self) -> None:
        for flag, value, known in (("--law", self.law, LAWS), ("--repairs", self.repairs, REPAIRS)):
            if value not in (None, *known):
                raise InputError.one(flag, f"{value!r:.60} is not a choice", suggest(str(value), known))
        if self.fails_at is not None and not (isinstance(self.fails_at, int | float) and math.isfinite(self.fails_at)):
            raise InputError.one("--fails-at", f"{self.fails_at!r:.60} is not a number", "Give a reading")


@dataclass
class Fitting:
    """Fits the groups of a log, and collects what is to be said: each sentence with the groups that it is about."""

    log: Findings
    choices: Choices
    stated: Stated
    groups: dict[str, Group] = field(default_factory=dict)
    skipped: dict[str, Problem] = field(default_factory=dict)
    routines: dict[str, list[Routine]] = field(default_factory=dict)  # by unit
    _said: dict[str, list[str]] = field(default_factory=dict)
    _warned: dict[str, list[str]] = field(default_factory=dict)
    _histories: list[History] = field(default_factory=list)

    def __post_init__(self) -> None:
        of_parts = any(record.unit.part for record in self.log.records)
        self.by = self.choices.by
        if of_parts and self.stated.shop and self.by is None:
            self.by = "component" if self.log.of_lives else EACH_COMPONENT
        # Then every part must get a law, however little the log has on it.
        self.fits_every_part = self.by == EACH_COMPONENT or (of_parts and self.stated.shop is not None)

    def run(self) -> None:
        """Raises `InputError` if no group can be fitted."""
        members = self._members()
        kinds: dict[str, Members] = {}
        for name, records in members.items():
            kinds.setdefault(records[0].unit.part if self.by == EACH_COMPONENT else name, {})[name] = records
        for likes in kinds.values():
            read = {name: own for name, own in likes.items() if any(record.has_readings for record in own)}
            if read:
                self._fit_readings(read)
            if lives := {name: own for name, own in likes.items() if name not in read}:
                self._fit_lives(lives)
        self.groups = {name: self.groups[name] for name in members if name in self.groups}
        if not self.groups:
            raise self._refusal()

    @property
    def assumptions(self) -> tuple[str, ...]:
        unaged = self._unaged() if self.fits_every_part else []
        return (*self.log.remarks.assumptions, *unaged, *self._sentences(self._said))

    @property
    def warnings(self) -> tuple[str, ...]:
        concerned: dict[str, list[str]] = {}
        for name, problem in self.skipped.items():
            concerned.setdefault(f"Not fitted, as {problem}", []).append(name)
        for name, group in self.groups.items():
            for warning in self._warnings_of(group):
                concerned.setdefault(warning, []).append(name)
        biased = ["The groups that were fitted tend to be those that failed most. Pooling uses them all."]
        unaged = [] if self.fits_every_part else self._unaged()
        own = self._sentences(concerned | self._warned)
        return (*self.log.remarks.warnings, *unaged, *own, *biased * bool(self.skipped))

    def _warnings_of(self, group: Group) -> Iterator[str]:
        """Among a plant's many components, those that rest on little are named in one warning."""
        if not self.fits_every_part:
            yield from group.warnings()
            return
        if group.basis.source != "assumed" and (group.paths.readings if group.paths else group.basis.failures) < FEW:
            yield f"There are fewer than {FEW} failures or readings, with those of its likes. Go by the intervals."
        # Whether the scenario's law can stay is said where the fit is written into it.
        if group.basis.source != "assumed" or not self.stated.components(group.history.records):
            yield from group.doubts()

    def _sentences(self, concerned: Mapping[str, list[str]]) -> list[str]:
        return [said if self.by is None else f"{some(names)}: {said}" for said, names in concerned.items()]

    def _say(self, sentence: str, names: Sequence[str] | Members, warn: bool = False) -> None:
        (self._warned if warn else self._said).setdefault(sentence, []).extend(names)

    def _members(self) -> Members:
        members: Members = {}
        for record in self.log.records:
            part = record.unit.part
            names = {"machine": record.machine, "component": part, EACH_COMPONENT: f"{record.machine}: {part}"}
            members.setdefault(names.get(self.by or "") or (self.by and record.group) or POOLED, []).append(record)
        return members or {POOLED: []}

    def _fit_lives(self, likes: Members) -> None:
        everyone = [record for own in likes.values() for record in own]
        if self.choices.law == DEGRADATION:
            self.skipped |= dict.fromkeys(likes, Problem("", "it has no readings", "Name their column with --readings"))
            return
        laws, found_by_inspection = self._laws(everyone), counting.pms_are_findings(everyone, in_doubt=False)
        if found_by_inspection:
            self._say("PMs come straight after inspections and keep no interval, so each is taken as a finding.", likes)
        counted_as = {r.unit: counting.with_findings(r, self.stated.warning(r), found_by_inspection) for r in everyone}
        repairs = self._repairs(list(counted_as.values()), laws[0], likes)
        if self.fits_every_part and not self.log.conditions:
            records, presumed = counting.with_presumed_ages(list(counted_as.values()), repairs.renew)
            counted_as = {record.unit: record for record in records}
            if presumed:
                self._say("Too little is known of its age, so it counts as new where the log begins.", presumed)
        histories = {name: self._history([counted_as[r.unit] for r in own], repairs) for name, own in likes.items()}
        for name, history in histories.items():
            if history.findings:
                self._say("A finding counts as the failure that was about to come.", [name])
            if history.failures >= FEW or len(histories) == 1 or self.log.conditions:
                self._fit_alone(name, history, laws)
        lacking = [name for name in histories if name not in self.groups]
        if lacking and self.fits_every_part and not self.log.conditions and any(h.oldest for h in histories.values()):
            self.groups |= fit_among_likes(histories, lacking, laws, lambda law: self._usual_shape(everyone, law))
        for name in (name for name in histories if name not in self.groups and name not in self.skipped):
            self._fit_alone(name, histories[name], laws)
        self.skipped = {name: problem for name, problem in self.skipped.items() if name not in self.groups}

    def _fit_alone(self, name: str, history: History, laws: Sequence[LifeLaw]) -> None:
        try:
            self.groups[name] = fit_group(name, history, laws)
        except InputError as error:
            (self.skipped[name],) = error.problems

    def _history(self, records: list[Record], repairs: Repairs) -> History:
        """Without the units that were never watched at a known age, unless each needs a law."""
        history = History(records, self.log.conditions, repairs.renew)
        self._histories.append(history)
        for record in records if not self.log.of_lives else ():
            self.routines[record.unit.name] = routines_of(record, repairs.renew, self.log.clock, self.log.unit)
        watched = {*history.machine.tolist(), *history.brackets.unit.tolist()}
        if self.fits_every_part or len(watched) == len(records):
            return history
        return History([records[index] for index in sorted(watched)], self.log.conditions, repairs.renew)

    def _laws(self, records: list[Record]) -> list[LifeLaw]:
        if self.choices.law == BEST:
            return list(LIFE_LAWS.values())
        return [LIFE_LAWS.get(self.choices.law or self.stated.law(records) or "", WEIBULL)]

    def _usual_shape(self, records: list[Record], law: LifeLaw) -> float:
        """The scenario's. Else that of wear for what the plant gives PMs, and a steady rate for what it does not."""
        if shapes := [each.shape for each in self.stated.components(records) if each.law == law.name and each.shape]:
            return geometric_mean(shapes)
        has_pms = any(step.meaning in ("pm", "finding") for record in records for step in record.steps)
        return law.wearing_shape if has_pms or self.log.of_lives else law.steady_shape

    def _repairs(self, records: list[Record], law: LifeLaw, names: Members) -> Repairs:
        chosen, stated, conditions = self.choices.repairs, self.stated.renews(records), self.log.conditions
        if self.log.of_lives or chosen == "minimal":
            return Repairs(False)
        if chosen == "renew" and not all(record.in_order for record in records):
            raise InputError.one("--repairs", "the log's rows give ages of their own", "Leave it out")
        if chosen == "renew":
            return Repairs(True)
        if chosen is None and not (self.fits_every_part or stated):
            if self.by == "component" and (counting.lead_of_renewal(records, conditions, law) or 0) > counting.CLEAR:
                self._say(
                    "The failures suggest that a repair is a replacement. If so, give --repairs renew.", names, True
                )
            return Repairs(False)
        repairs = counting.likeliest_repairs(records, conditions, law, stated)
        does = "renews it" if repairs.renew else "leaves its age as it is"
        if stated == repairs.renew:
            self._say(f"A repair {does}, as in the scenario.", names)
        elif repairs.lead is None or repairs.is_doubtful:
            self._say(
                f"The log cannot tell what a repair does, so it is taken that it {does}. --repairs sets that.", names
            )
        else:
            self._say(f"The failures show that a repair {does}.", names)
        return repairs

    def _fit_readings(self, likes: Members) -> None:
        if self.log.conditions:
            raise InputError.one("--conditions", "a degradation law takes none", "Leave them out, or use --by")
        if self.choices.law not in (None, BEST, DEGRADATION) and not self.fits_every_part:
            raise InputError.one("--law", "readings are fitted by the law degradation", "Leave out --law or --readings")
        everyone = [record for own in likes.values() for record in own]
        found_by_inspection = counting.pms_are_findings(everyone, in_doubt=True)
        for name, records in likes.items():
            components = self.stated.components(records)
            limits = (
                {each.fails_at for each in components} if self.choices.fails_at is None else {self.choices.fails_at}
            )
            if len(limits) != 1 or (limit := limits.pop()) is None:
                raise InputError.one(
                    "--readings", f"it is not known at which reading {name} fails", "Give --fails-at X"
                )
            for record in (counting.with_findings(record, 0.0, found_by_inspection) for record in records):
                self.routines[record.unit.name] = routines_of(record, True, self.log.clock, self.log.unit)
            same_limit = [r for r in everyone if self.choices.fails_at is not None or self._limit_of(r) == limit]
            try:
                self.groups[name] = fit_readings(name, records, same_limit, limit, any(c.noise for c in components))
            except InputError as error:
                (self.skipped[name],) = error.problems
            else:
                for remark in paths.remarks if (paths := self.groups[name].paths) else ():
                    self._say(remark, [name])
        if self.fits_every_part and (unread := {name: own for name, own in likes.items() if name in self.skipped}):
            self._say("Its readings determine no degradation law, so its lives are fitted.", unread, warn=True)
            self._fit_lives(unread)

    def _limit_of(self, record: Record) -> float | None:
        return component.fails_at if (component := self.stated.component(record)) else None

    def _unaged(self) -> list[str]:
        names = [
            record.unit.name
            for history in self._histories
            for record in history.records
            if any(not step.aged and not step.renews for step in record.steps)
        ]
        first = "PM or replacement" if any(history.renews for history in self._histories) else "PM"
        failures = counted(sum(history.left_out for history in self._histories), "failure")
        return [
            f"The log does not say when {some(names)} had an age of 0. Their time before a first {first}, with "
            f"{failures}, is left out. To use it, add rows with the event 'installed', or give --installed. {SINCE}."
        ] * bool(names)

    def _refusal(self) -> InputError:
        if self._unaged() and not any(history.oldest for history in self._histories):
            cause = "it has dates, but not when any machine was new or had a PM, so ages are unknown"
            mend = f"Give --installed DATE, or add a row with the event 'installed' for each machine. {SINCE}"
            return InputError.one(
                self.log.source, cause, f"{mend}. If each repair is a replacement, give --repairs renew"
            )
        problems = [Problem("" if self.by is None else name, p.cause, p.mend) for name, p in self.skipped.items()]
        # What was left out of the log is the likeliest reason for having too little.
        said = (*self.log.remarks.warnings, *self._unaged())
        return InputError(
            self.log.source, problems + [Problem("", s.removesuffix(".")) for s in said if "left out" in s]
        )
