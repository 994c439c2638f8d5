"""What people call the columns of actuals, and the things in them that are no job."""

from scenarios.actuals import Kind
from scenarios.formats.vocabulary import spellings

SHEETS = spellings("actuals, actual, log, confirmations, rückmeldungen, ist, réalisé, reales, 报工")
# These say that a time is the actual one, where "start" may be the planned one.
ACTUAL = {
    "start": spellings(
        "actual start -|time|date, act start, started -|at, ist start|beginn, début réel, inicio real, 实际开始, "
        "实际开始时间"
    ),
    "end": spellings(
        "actual end|finish, actual end|finish time|date, act end|finish, ended|finished -|at, completed at, ist ende, "
        "fin réelle|real, 实际结束, 实际结束时间, 实际完成时间"
    ),
}
LEFT = spellings(
    "time|work left, remaining -|time, time remaining, remaining work, work remaining, remaining duration, to go, "
    "rest, restzeit, restdauer, reste, temps restant, -|tiempo restante, 剩余, 剩余时间, 剩余工时"
)
READING = spellings(
    "measurement, measured value, wear|sensor|condition reading, messwert, mesure, relevé, lectura, "
    "medición, 测量值, 读数"
)
FINDING = spellings("found, findings, fault|defect found, befund, constat, hallazgo")
FINDINGS = {
    True: spellings("yes, y, true, 1, x, found, nok, not ok, fail, failed, worn, defect, ja, nio, oui, sí, si, 是"),
    False: spellings("no, n, false, 0, ok, pass, passed, clear, good, nothing, nein, io, non, 否"),
}
KINDS: dict[Kind, tuple[str, ...]] = {
    "pm": spellings(
        "PM, preventive -|maintenance, planned|- maintenance, service, wartung, entretien, maintenance préventive, "
        "mantenimiento -|preventivo, 保养, 预防性维护"
    ),
    "repair": spellings(
        "repair, breakdown, failure, corrective -|maintenance, CM, reparatur, störung, ausfall, réparation, panne, "
        "reparación, avería, 维修, 故障"
    ),
    "inspection": spellings(
        "inspection, inspect, check, reading, measurement, sensor, inspektion, prüfung, contrôle, inspección, "
        "点检, 检查"
    ),
    "changeover": spellings("changeover, setup, rüsten, umrüsten, réglage, preparación, cambio, 换型, 换模"),
}
