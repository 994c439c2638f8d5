"""What `advance` says of the shop as it stands."""

from collections.abc import Iterator

from scenarios.quoting import command_line
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.advance.summary import AdvanceSummary, MachineNow
from shopworn.results.lateness import who_is_late

UNCERTAINTY = "This leaves out further breakdowns, whose risk validate gives."
_TEXT_COLUMNS = ("Machine", "Now", "Until", "In hand", "Family")


class Words:
    def __init__(self, shop: Scenario, summary: AdvanceSummary) -> None:
        self._shop, self._summary, self._wording = shop, summary, Wording.of(shop)

    def answer(self) -> list[Said]:
        return [self._advice(), self._stoppage(), self._pms_due(), self._past(), UNCERTAINTY]

    def findings(self) -> Iterator[str]:
        shop, summary = self._shop, self._summary
        if summary.sunk.total_cost:
            yield f"What has happened cost {self._wording.money(summary.sunk.total_cost)}, which is sunk."
        yield f"That leaves {text.counted(shop.operation_count, 'operation')} of {text.counted(len(shop.jobs), 'job')}."
        yield f"If nothing fails, they end at {self._wording.moment(summary.planned['makespan'])}."

    def machine_table(self) -> Table:
        """Those that are down come first. Columns that would be empty are left out."""
        machines = sorted(self._summary.machines.items(), key=lambda entry: not entry[1].is_down)
        rows = [self._machine_row(id, machine) for id, machine in machines]
        header = [title for title in rows[0] if any(row[title] for row in rows)]
        count = len(self._summary.departures)
        note = f"The shop has left the plan in {text.counted(count, 'place')}." if count else ""
        cells = [[row[title] for title in header] for row in rows]
        return Table(header, cells, sum(title in _TEXT_COLUMNS for title in header), note)

    def component_table(self) -> Table:
        rows = [
            [
                id,
                name,
                text.number(each.age),
                "" if each.reading is None else f"{each.reading:.4g}",
                "yes" * each.pm_is_due,
            ]
            for id, machine in self._summary.machines.items()
            for name, each in machine.components.items()
        ]
        return Table(
            ["Machine", "Component", f"Age ({self._shop.time_unit})", "Last reading", "PM called for"], rows, 2
        )

    def spare_table(self) -> Table:
        rows = [
            [name, f"{spare.on_shelf:,}", ", ".join(map(self._wording.moment, spare.on_order))]
            for name, spare in self._summary.spares.items()
        ]
        return Table(["Spare", "On the shelf", "Arriving"], rows)

    def departures(self) -> Iterator[str]:
        summary = self._summary
        if summary.new_orders:
            yield f"Not in the plan, so put at its end: {text.some(summary.new_orders, 8)}."
        if summary.dropped_orders:
            yield f"No longer in the shop, so taken out of the plan: {text.some(summary.dropped_orders, 8)}."
        for move in summary.moves:
            yield f"Operation {move.operation} of {move.job} is off {move.from_machine}, and next on {move.machine}."
        yield from (departure.text for departure in summary.departures)

    def _advice(self) -> str:
        summary, wording = self._summary, self._wording
        if summary.late:
            return f"Plan again: even if nothing fails, {who_is_late(summary.late, wording)}."
        outlook = f"if nothing fails, all is done by {wording.moment(summary.planned['makespan'])} and no job is late"
        if new := summary.new_orders:
            return f"Plan again to place {text.counted(len(new), 'new order')}, put last for now: {outlook}."
        return f"Carry on with the plan: {outlook}."

    def _stoppage(self) -> Said:
        """What has been done, or could be, about the machines that are down."""
        summary = self._summary
        if moves := [move for move in summary.moves if move.machine != move.from_machine]:
            move = max(moves, key=lambda move: move.sooner)
            more = f", and move {text.counted(len(moves) - 1, 'more job')}" if len(moves) > 1 else ""
            return f"Take job {move.job} off {move.from_machine} and go on with it on {move.machine}{more}."
        if summary.possible_moves:
            move = max(summary.possible_moves, key=lambda move: move.sooner)
            flag = command_line("--unload", move.from_machine)
            remedy = f"{flag} moves that to {move.machine}, and it ends {self._wording.duration(move.sooner)} sooner"
            return f"{self._down(move.from_machine)} with job {move.job} in hand; {remedy}."
        down = [id for id, machine in summary.machines.items() if machine.is_down]
        if not down:
            return None
        longest = max(down, key=lambda id: summary.machines[id].ready)
        others = [id for id in down if id != longest]
        also = f", and {text.some(others)} {'is' if len(others) == 1 else 'are'} down too" if others else ""
        return [f"{self._down(longest)}{also}.", f"{self._down(longest)}."]

    def _down(self, id: str) -> str:
        machine = self._summary.machines[id]
        why = " for want of a spare" * (machine.status == "awaits spare")
        return f"{id} is down{why} until {self._wording.moment(machine.ready)}"

    def _pms_due(self) -> Said:
        machines = self._summary.machines.items()
        due = [f"the {name} of {id}" for id, own in machines for name, each in own.components.items() if each.pm_is_due]
        return [f"A PM is called for on {text.some(due, most)}." for most in (3, 1)] if due else None

    def _past(self) -> Said:
        summary = self._summary
        late = [id for id, job in summary.finished.items() if job.lateness]
        jobs = text.counted(len(summary.finished), "job") + (f" (late: {text.some(late)})" if late else "")
        failures = text.counted(sum(machine.failures for machine in summary.machines.values()), "failure")
        pms = text.counted(sum(machine.pms for machine in summary.machines.values()), "PM")
        since = self._wording.moment(summary.since) if summary.since or summary.date else "the start"
        done = text.counted(summary.operations_done, "operation")
        return [
            f"Since {since} the shop has finished {done} and {jobs}, with {failures} and {pms}.",
            f"The shop has finished {jobs}.",
        ]

    def _machine_row(self, id: str, machine: MachineNow) -> dict[str, str]:
        shop = self._shop
        return {
            "Machine": id,
            "Now": machine.status.replace("pm", "PM"),
            "Until": self._wording.moment(machine.ready) if machine.ready > self._summary.now else "",
            "In hand": f"{machine.job}.{machine.operation}" if machine.job else "",
            "Family": machine.family if machine.family and shop.changeovers else "",
            f"Left ({shop.time_unit})": text.number(machine.left) if machine.job else "",
            f"Age ({shop.time_unit})": text.number(machine.age),
            "Failures": f"{machine.failures:,}",
            "PMs": f"{machine.pms:,}",
        }
