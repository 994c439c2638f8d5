"""What people call the columns of actuals, and the things that are no job, in the languages of `vocabulary`."""

import re

from scenarios.actuals import Kind
from scenarios.formats.sheets.layout import PLAN
from scenarios.formats.sheets.vocabulary import column_names
from scenarios.formats.tables import Column
from scenarios.formats.tables.header import folded

SHEETS = ("actuals", "actual", "log", "confirmations", "rückmeldungen", "ist", "réalisé", "reales", "报工")

ACTUAL = {
    "start": "actual start, actual start time, actual start date, act start, started, started at, ist start, "
    "ist beginn, début réel, debut reel, inicio real, 实际开始, 实际开始时间",
    "end": "actual end, actual finish, actual end time, actual end date, actual finish time, actual finish date, "
    "act end, act finish, ended, ended at, finished, finished at, completed at, ist ende, fin réelle, fin reelle, "
    "fin real, 实际结束, 实际结束时间, 实际完成时间",
}
_LEFT = (
    "time left, work left, remaining, remaining time, time remaining, remaining work, work remaining, "
    "remaining duration, to go, rest, restzeit, restdauer, reste, temps restant, restante, tiempo restante, "
    "剩余, 剩余时间, 剩余工时"
)
_KINDS: dict[Kind, str] = {
    "pm": "PM, preventive maintenance, preventive, planned maintenance, maintenance, service, wartung, entretien, "
    "maintenance préventive, mantenimiento, mantenimiento preventivo, 保养, 预防性维护",
    "repair": "repair, breakdown, failure, corrective, corrective maintenance, CM, reparatur, störung, stoerung, "
    "ausfall, réparation, reparation, panne, reparación, reparacion, avería, averia, 维修, 故障",
    "changeover": "changeover, setup, rüsten, ruesten, umrüsten, réglage, reglage, preparación, cambio, 换型, 换模",
}
KINDS = {folded(word): kind for kind, words in _KINDS.items() for word in words.split(", ")}


def _moment(name: str) -> Column:
    others = (other for other in column_names(name) if not re.match("planned|scheduled", other))
    return Column(name, (*ACTUAL[name].split(", "), *others))


COLUMNS = (
    Column("machine", ("actual machine", *column_names("machine"))),
    Column("job", column_names("job")),
    PLAN.column("operation"),
    _moment("start"),
    _moment("end"),
    Column("left", tuple(_LEFT.split(", ")), required=False),
)
TRACE_COLUMNS = tuple(map(Column, ("time", "machine", "event", "job", "operation")))
