"""A list of stops: a machine was down from each row's start to its end, and ran in between."""

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.layouts.downtime import Downtime, while_down
from scenarios.formats.logs.layouts.watch import add_watched
from scenarios.formats.logs.log import Log, Units
from scenarios.formats.logs.work import KINDS


def add(log: Log, ageing: Ageing) -> None:
    if log.options.gaps or log.clock(lambda _: "total") != "total":
        flag = "--gaps" if log.options.gaps else "--clock"
        raise InputError.one(flag, "the rows are stops on one clock, and machines run between them", "Leave it out")
    log.remarks.assumptions.append("Each row is a stop. A machine ages between its stops, and not during them.")
    named = log.files[0].names_running

    def is_stop(row: Row) -> bool:
        return row.meaning not in ("new", "start", "end") and not (named and row.meaning == "running")

    downtime, events = Downtime(log, ageing), Units()
    for machine, rows in log.machines.items():
        down = [while_down(log, row) for row in rows if is_stop(row)]
        ageing.down[machine] = [row[1:3] for row in down]
        ageing.off[machine] = [row[1:3] for row in down if row.meaning not in KINDS]
    for unit, rows in log.units.items():
        found = [*downtime.events(unit, [while_down(log, row) for row in rows if is_stop(row)])]
        found += [row._replace(stop=row.start) if row.meaning == "start" else row for row in rows if not is_stop(row)]
        events[unit] = [row._replace(start=row.stop) for row in found]
    downtime.explain()
    add_watched(log, ageing, events)
