"""What `intervals` says."""

from collections.abc import Iterator, Sequence
from math import inf

from scenarios.units import seconds_in
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import Said
from shopworn.answers.wording import HOUR, Wording
from shopworn.commands.intervals.summary import Costs, Due, Rhythm, Rival

NO_PM = "no useful PM"
# A saving below this share is none that theory could vouch for.
LEAST_SAVING = 0.005
# From this many minutes or seconds on, the terminal gives intervals in hours.
MOST_SMALL_UNITS = 1000
CAVEAT = "This is theory for machines that run whenever they are open, and leaves out what a stop does to the orders."
SHORT_CAVEAT = "This leaves out what a stop does to the orders."


class Words:
    def __init__(self, rhythms: Sequence[Rhythm], costs: Costs | None, wording: Wording, has_plan: bool) -> None:
        self._rhythms, self._costs, self._wording, self._has_plan = rhythms, costs, wording, has_plan
        self._advised = [each for each in rhythms if each.advised]

    def answer(self, notes: Sequence[str]) -> list[Said]:
        return [self._advice(), self._saving(), self._next(), rests_on(notes) or [CAVEAT, SHORT_CAVEAT]]

    def findings(self) -> Iterator[str]:
        yield "An interval counts the time in which a machine ages, and weighs cost and availability alike."
        pace = "along the plan without its PMs, and after that" if self._has_plan else "as if it worked"
        yield f"For the next PM it ages from its present age, {pace} whenever it is open."
        if any(each.component for each in self._rhythms):
            yield (
                "A component's interval is for a stop of its own. The advice is the cheaper of those and one PM of the "
                "whole machine; programme also tries stops that some components share, and inspections."
            )

    def table(self, advised_only: bool) -> Table:
        """Columns that would be empty are left out. Of components that are advised, those due first come first."""
        unit, rhythms = self._wording.time_unit, self._advised if advised_only else self._rhythms
        running, size = self._running_unit() if advised_only else (unit, 1.0)
        if advised_only and any(each.component for each in rhythms):
            rhythms = sorted(rhythms, key=lambda each: inf if each.due.time is None else each.due.time)
        rows = [
            {
                "Machine": each.machine,
                "Component": each.component or self._whole(each.machine),
                f"PM every (running {running})": _interval(each.baseline, size),
                "Under the plan": _interval(each.conditions, size) if self._has_plan else "",
                "About every": self._wording.duration(each.by_the_clock) if each.by_the_clock else "",
                "Next PM" if self._wording.dates else f"Next PM ({unit})": _due(each.due),
                "Advised": "yes" if each.advised and not advised_only and self._whole(each.machine) else "",
            }
            for each in rhythms
        ]
        header = [title for title in rows[0] if any(row[title] for row in rows)]
        return Table(header, [[row[title] for title in header] for row in rows], 1 + ("Component" in header))

    def _running_unit(self) -> tuple[str, float]:
        """Its name, and its length in the scenario's time."""
        unit, seconds = self._wording.time_unit, seconds_in(self._wording.time_unit) or HOUR
        shortest = min((each.baseline for each in self._advised if each.baseline), default=0.0)
        return ("h", HOUR / seconds) if seconds < HOUR and shortest >= MOST_SMALL_UNITS else (unit, 1.0)

    def _whole(self, machine: str) -> str:
        return "whole machine" * any(each.component and each.machine == machine for each in self._rhythms)

    def _advice(self) -> Said:
        useful = sorted((each for each in self._advised if each.baseline is not None), key=lambda r: r.baseline or 0.0)
        if not useful:
            return "Do no PMs, and repair each machine when it fails: at these costs, no PM pays."
        first, last = useful[0], useful[-1]
        if len(useful) == 1:
            forms = [f"Give {first.name} a PM {self._every(first)}"]
        else:
            order = "Do each PM at its own interval, from"
            forms = [
                f"{order} {length(first)} for {first.name} to {length(last)} for {last.name}"
                for length in (self._running_and_by_the_clock, self._running)
            ]
        if useless := [each.name for each in self._advised if each.baseline is None]:
            return [*(f"{form}; no PM pays on {text.some(useless, 2)}" for form in forms), forms[-1]]
        return forms

    def _every(self, rhythm: Rhythm) -> str:
        if not rhythm.baseline:
            return "as often as it can have one"
        return self._wording.every(rhythm.baseline, self._by_the_clock(rhythm))

    def _by_the_clock(self, rhythm: Rhythm) -> float | None:
        """None where it would only repeat the running time."""
        time = rhythm.by_the_clock
        is_other_unit = time and self._wording.duration(time).split()[-1] != self._running(rhythm).split()[-1]
        return time if is_other_unit and seconds_in(self._wording.time_unit) else None

    def _running_and_by_the_clock(self, rhythm: Rhythm) -> str:
        time = self._by_the_clock(rhythm)
        return self._running(rhythm) + (f" (about {self._wording.duration(time)})" if time else "")

    def _running(self, rhythm: Rhythm) -> str:
        return self._wording.running(rhythm.baseline or 0.0)

    def _saving(self) -> Said:
        costs, wording = self._costs, self._wording
        if costs is None or costs.cost_rate is None:
            return None
        cost = f"Maintenance then costs {wording.about_yearly(costs.cost_rate)}"
        if costs.has_unpriced_programme:
            return [f"{cost}; to compare that with today's tasks, run programme", cost]
        if costs.rival is None or (costs.rival.kind == "run_to_failure" and not self._has_pms):
            return cost
        share = 1 - costs.cost_rate / costs.rival.cost_rate if costs.rival.cost_rate else 0.0
        rival = self._rival(costs.rival)
        if abs(share) < LEAST_SAVING:
            return f"{cost}, about the same as with {rival}"
        if share < 0:
            return f"{cost}, {text.roughly(-100 * share)} % more than with {rival}, which buys availability"
        return f"{cost}, {text.roughly(100 * share)} % less than with {rival}"

    @property
    def _has_pms(self) -> bool:
        return any(each.baseline is not None for each in self._advised)

    def _rival(self, rival: Rival) -> str:
        every = self._wording.every(rival.interval or 0.0)
        return {
            "programme": "today's programme",
            "pm_interval": f"today's PMs {every}",
            "one_interval": f"PMs {every} on all machines",
            "run_to_failure": "no PMs",
        }[rival.kind]

    def _next(self) -> Said:
        if overdue := [each.name for each in self._advised if each.due.overdue]:
            return [f"A PM is overdue on {text.some(overdue, most)}" for most in (3, 1)]
        dated = [(each.due.time, each.name, each.due.date) for each in self._advised if each.due.time is not None]
        if not dated:
            return None
        time, name, date = min(dated)
        when = f"on {date[:10]}" if date else f"at {self._wording.moment(float(f'{time:.4g}'))}"
        return f"The next PM is for {name}, {when}"


def _interval(length: float | None, unit: float) -> str:
    return NO_PM if length is None else text.number(length / unit, 4)


def _due(due: Due) -> str:
    if due.overdue:
        return "overdue"
    if due.date:
        return due.date.replace("T", " ")
    return "" if due.time is None else text.number(due.time, 4)
