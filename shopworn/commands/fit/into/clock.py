"""A law holds only on the clock that it was fitted on, so the scenario's machines must age as the log's did."""

import math
from collections.abc import Sequence
from dataclasses import replace

from scenarios.calendars import hours_of, work_calendar
from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.formats.logs.remarks import loose, some
from scenarios.shop import Scenario, Wear
from scenarios.units import KNOWN, seconds_in
from scenarios.wording import number, percent
from shopworn.commands.fit.fitting import Fitting
from shopworn.commands.fit.into import FLAG
from shopworn.commands.fit.into.changes import Changes
from shopworn.commands.fit.into.targets import Target

# A machine that was on for more of its open time than this was on all the time, but for changeovers and the like.
ALWAYS_ON = 0.9
# A smaller difference between two shares of the week is rounding.
SAME_SHARE = 0.01


class Clock:
    """`factor` turns the log's real time into the scenario's, and `ageing` its ages."""

    def __init__(self, scenario: Scenario, fitting: Fitting, targets: Sequence[Target], changes: Changes) -> None:
        self._scenario, self._log, self._changes = scenario, fitting.log, changes
        self._working_shares = fitting.stated.working_shares
        self.factor = _unit_factor(fitting.log.unit, scenario.time_unit, changes)
        self._stretches = {t.machine: self._stretch(t) * (self._working_shares.get(t.machine) or 1.0) for t in targets}

    def ageing(self, machine: str) -> float:
        return self.factor * self._stretches[machine]

    def since_log_time(self, time: float) -> float:
        """The scenario's time from the midnight before a time of a dated log up to its own beginning.

        A scenario without dates begins where the log ends.
        """
        clock, dates = self._log.clock, dates_of(self._scenario)
        assert clock.date_of is not None
        midnight = clock.date_of(time).replace(hour=0, minute=0, second=0)
        if dates:
            return -dates.time(midnight)
        return (clock.date_of(clock.end) - midnight).total_seconds() / (seconds_in(self._scenario.time_unit) or 1.0)

    def matching_wear(self) -> Wear:
        """The scenario's, with machines that age when the log's did."""
        wear, changes = self._scenario.wear, self._changes
        if self._log.clock.counts is None:
            counts = "working time alone" if wear.idle == "paused" else "time switched on, working or idle"
            changes.clock = f"the log's time is taken to be {counts}"
            changes.general.append(
                f"The log's time is taken to be {counts}, as wear.idle is {wear.idle!r}. If it is not, fit again with "
                "--ageing open or --ageing working."
            )
            return wear
        if self._working_shares:
            factors = some([f"{id} {number(stretch, 2)}" for id, stretch in self._stretches.items()], 20)
            changes.clock = "machines age only while they work, so lives are converted from the log's open time"
            changes.general.append(
                "The log counts all the time for which a machine is open, but wear.idle is 'paused'. So lives and ages "
                f"are converted by the share of that time for which the scenario's orders keep it working: {factors}. "
                "That holds if the plant was as busy during the log."
            )
            return wear
        new = self._while_working(wear) if self._log.clock.counts == "working" else self._while_open(wear)
        others = [id for id in self._scenario.machine_index if id not in self._stretches]
        if (new.idle == "paused") != (wear.idle == "paused"):
            changes.general.append(
                "Warnings, intervals of age and laws that the fit has kept now count on that clock too."
            )
        if others and new != wear:
            changes.warnings.append(
                f"The new clock also holds for {some(others)}, which were not fitted. Check their lives."
            )
        return new

    def _while_working(self, wear: Wear) -> Wear:
        self._changes.clock = "machines age only while they work, as in the log"
        self._changes.general.append("The log counts working time alone, so wear.idle is 'paused'.")
        if not self._scenario.jobs:
            self._changes.warnings.append(
                "The scenario has no jobs, so its machines count as working whenever they are open."
            )
        return replace(wear, idle="paused")

    def _while_open(self, wear: Wear) -> Wear:
        new, changes = (
            replace(wear, on="always", idle="baseline" if wear.idle == "paused" else wear.idle),
            self._changes,
        )
        changes.clock = "machines age whenever they are open, as in the log"
        changes.general.append(
            f"The log counts all the time for which a machine is open, working or idle, so wear.on is 'always' and "
            f"wear.idle is {new.idle!r}."
        )
        if self._scenario.changeovers and not self._log.clock.on_shares:
            changes.general.append(
                "Machines do not age in the scenario's changeovers. The log lists none, so a week has fewer failures "
                "by their share of it."
            )
        if stretched := [f"{id} {number(stretch)}" for id, stretch in self._stretches.items() if stretch != 1]:
            changes.clock = "machines age whenever they are open, and their lives are converted to that clock"
            changes.general.append(
                "The scenario's machines are open for more or less of the week than the log's aged. So that a week has "
                f"as many failures, lives and ages are converted by these factors: {some(stretched, 20)}."
            )
        elif not self._has_weeks and (share := self._least_share) < 1:
            changes.general.append(
                f"The scenario has no calendar and no start, so its time is taken to be running time. In the log that "
                f"is as little as {percent(share, 0)} of the week."
            )
        return new

    @property
    def _has_weeks(self) -> bool:
        return bool(self._scenario.start or self._scenario.calendars)

    @property
    def _least_share(self) -> float:
        clock = self._log.clock
        on_shares = [share for share in clock.on_shares.values() if share < ALWAYS_ON]
        return (clock.hours_per_day or 24) / 24 * min(on_shares, default=1.0)

    def _stretch(self, target: Target) -> float:
        """How much more a machine ages in a week of the scenario than in a week of the log."""
        clock, scenario = self._log.clock, self._scenario
        if clock.counts != "open" or not self._has_weeks or not clock.date_of:
            return 1.0
        records = [target.record] if target.record else target.group.history.records
        on_share = sum(clock.on_shares.get(record.machine, 1.0) for record in records) / len(records)
        stretch = 1 / on_share if 0 < on_share < ALWAYS_ON else 1.0
        if clock.hours_per_day:
            hours = hours_of(scenario, work_calendar(scenario, scenario.machine(target.machine)))
            open_share = hours.open_per_period / hours.period if hours.period < math.inf else 1.0
            stretch *= open_share / (clock.hours_per_day / 24)
        return 1.0 if abs(stretch - 1) < SAME_SHARE else stretch


def _unit_factor(unit: str | None, wanted: str, changes: Changes) -> float:
    if unit is None:
        changes.warnings.append(
            f"The log states no unit of time, so it is taken to be the scenario's, {wanted}. If it is not, give --unit."
        )
        return 1.0
    if loose(unit).rstrip("s") == loose(wanted).rstrip("s"):
        return 1.0
    own, other = seconds_in(unit), seconds_in(wanted)
    if own is None or other is None:
        cause = f"the log is in {unit} and the scenario in {wanted}, and one does not convert to the other"
        raise InputError.one(FLAG, cause, f"Give both the same unit, or each one of {KNOWN}")
    if own != other:
        changes.general.append(f"Fitted scales were converted from {unit} to {wanted}.")
    return own / other
