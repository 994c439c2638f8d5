"""The headers and words of maintenance systems.

A better name comes earlier: beside `machine`, `id` is likely to number the rows.
"""

from scenarios.formats.vocabulary import spellings

MACHINES = spellings(
    "machine, machine id, machine name, machine no, machine number, asset, asset id, equipment, equipment id, "
    "system, system id, engine, serial, serial number, unit id, machine code, asset no, asset number, assetnum, "
    "asset code, asset tag, asset name, equipment no, equipment number, equipment code, equipment tag, "
    "equipment name, equnr, device, device id, vehicle, vehicle id, turbine, turbine id, "
    "maschine, maschinennummer, maschinen nr, maschinen id, anlage, anlagennummer, anlagen nr, betriebsmittel, "
    "équipement, code équipement, code machine, matériel, máquina, id máquina, equipo, id equipo, código equipo, "
    "activo, 设备编号, 设备编码, 设备号, 设备, 设备名称, 机器, 机器编号, 机台, 机台号, id, unit, item"
)
# These also number rows or name what was used, so they are no match for a name above.
VAGUE_MACHINES = MACHINES[-3:]

ENDS = spellings("stop, tstop, stop time, stop date, stop age, end, end time, end date, end age, to, finish")
# Where a log has one of these, the names in OTHER_TIMES do not compete with it.
PLAIN_TIMES = (
    *spellings(
        "time, age, event time, failure time, operating time, running time, runtime, operating hours, running hours, "
        "run hours, hours, minutes, days, weeks, months, years, cycles, t, "
        "date, datetime, timestamp, event date, failure date, when"
    ),
    *ENDS,
)
# These count only the time in which a machine works.
WORKING_TIMES = spellings(
    "operating|running|run|working|cutting|spindle time|hours, runtime, cycles, hour meter, "
    "betriebsstunden, laufzeit, heures de marche, horas de operación, horómetro, 运行小时, 运行时间"
)
LIFETIMES = spellings(
    "lifetime, life, time to failure, ttf, state end time, time to f or s, "
    "lebensdauer, durée de vie, vida, vida útil, 寿命"
)
# In life data: the bounds on a life, the last sight of a unit at work before the row's time, and the first.
LOWERS = spellings(
    "lower|low -|bound|limit|time|age, left -|bound|time, l, xl, lb, time1, t1, last ok|good, "
    "untere grenze, untergrenze, borne inférieure, límite inferior, 下限"
)
UPPERS = spellings(
    "upper|high -|bound|limit|time|age, right -|bound|time, r, xr, ub, time2, t2, found failed, first bad, "
    "obere grenze, obergrenze, borne supérieure, límite superior, 上限"
)
LAST_INSPECTED = spellings("last inspected|inspection, previous inspection, letzte prüfung, dernière inspection")
ENTRIES = spellings("entry -|age|time, age at entry, truncation -|age|time")
BETWEEN = spellings(
    "time between failures, time between failure, tbf, hours between failures, days between failures, gap time, "
    "time since last failure, interarrival time, ausfallabstand, temps entre pannes, tiempo entre fallas, 故障间隔"
)
OTHER_TIMES = spellings(
    "breakdown date, fault date, failure datetime, failure timestamp, date of failure, failed at, event timestamp, "
    "maintenance date, service date, pm date, repair date, work order date, log date, reported, reported at, "
    "report date, reported date, date reported, occurred at, completed, completed at, completed date, "
    "completion date, date completed, hour meter, meter reading, "
    "datum, zeit, uhrzeit, zeitpunkt, zeitstempel, ausfalldatum, wartungsdatum, betriebsstunden, "
    "heure, horodatage, date de panne, date panne, date intervention, date d'intervention, heures de marche, "
    "fecha, hora, fecha hora, fecha y hora, fecha de falla, fecha de avería, horas de operación, horómetro, "
    "日期, 时间, 故障日期, 故障时间, 发生时间, 维修日期, 保养日期, 运行小时"
)
# These hold the time only where no other column does.
SPARE_TIMES = (*WORKING_TIMES, *spellings("stunden, tage, zyklen, heures, jours, horas, días, ciclos, 小时"))
PLAIN_STARTS = spellings("start, tstart, start time, start date, start age, begin, from")
# A start and an end with these names bound a stop, never running time.
DOWN_STARTS = spellings(
    "stopped, stopped at, down at, down from, down since, downtime start, downtime start time, down start, "
    "failure start, fault start, breakdown start, outage start, repair start, malfunction start, malfunct start, "
    "störungsbeginn, ausfallbeginn, stillstandsbeginn, début arrêt, début d'arrêt, début panne, début de panne, "
    "inicio parada, inicio de parada, inicio paro, inicio de falla, 停机开始, 停机开始时间, 故障开始时间"
)
DOWN_ENDS = spellings(
    "restarted, restarted at, restart, resumed, restored, restored at, up at, back up, down until, downtime end, "
    "downtime end time, down end, failure end, fault end, breakdown end, outage end, repair end, malfunction end, "
    "malfunct end, störungsende, ausfallende, stillstandsende, fin arrêt, fin d'arrêt, fin panne, fin de panne, "
    "fin parada, fin de parada, fin paro, fin de falla, 停机结束, 停机结束时间, 故障结束时间, 恢复时间"
)
STARTS = (
    *PLAIN_STARTS,
    *DOWN_STARTS,
    *spellings(
        "started, started at, start datetime, start timestamp, start ts, actual start, actstart, "
        "beginn, von, startzeit, startdatum, anfang, début, date début, date de début, heure début, heure de début, "
        "inicio, desde, fecha inicio, fecha de inicio, hora inicio, hora de inicio, 开始, 开始时间, 开始日期"
    ),
)
ALL_ENDS = (
    *ENDS,
    *DOWN_ENDS,
    *spellings(
        "ended, ended at, finished, finished at, finish time, finish date, end datetime, end timestamp, end ts, "
        "actual end, actual finish, actfinish, ende, bis, endzeit, enddatum, fin, date fin, date de fin, heure fin, "
        "heure de fin, hasta, fecha fin, fecha de fin, hora fin, hora de fin, 结束, 结束时间, 结束日期"
    ),
)
PLAIN_DURATIONS = spellings("duration, dauer, durée, duración, 时长")
# How long the work took. Its machine may have waited for it.
WORK_TIMES = spellings(
    "repair time, repair duration, time to repair, ttr, repair, work|wrench time, "
    "reparaturzeit, reparaturdauer, temps|durée de réparation, tiempo de reparación, 维修时长"
)
DURATIONS = (
    *spellings(
        "-|total|actual|machine|asset|equipment downtime, down time, minutes down, hours down, downtime duration, "
        "stop duration, breakdown duration, ausfallzeit, ausfalldauer, stillstandszeit, stillstand, temps d'arrêt, "
        "durée d'arrêt, durée arrêt, tiempo de parada, tiempo de paro, tiempo muerto, 停机时长, 停机时间"
    ),
    *WORK_TIMES,
    *PLAIN_DURATIONS,
)
COSTS = spellings(
    "total -|actual cost|costs, actual -|total cost|costs, acttotalcost, cost total, cost, costs, "
    "maintenance|repair|order|wo|job cost, work order cost, cost usd|eur|gbp, total cost usd|eur|gbp, "
    "gesamtkosten, istkosten, kosten -|gesamt, coût total|réel|-, coûts, costo|coste|importe total|real|-, "
    "总费用, 总成本, 费用, 维修费用, 成本"
)
# Where there is no total, these add up to it.
COST_SHARES = spellings(
    "-|actual labour|labor|part|parts|spares|material|materials|service|services cost|costs, "
    "contractor|tool|tools|other cost|costs, "
    "actlabcost, actmatcost, actservcost, acttoolcost, lohnkosten, materialkosten, fremdkosten, "
    "coût main d'oeuvre, coût pièces, costo|coste -|de mano de obra, costo|coste -|de materiales|repuestos, "
    "人工费, 材料费, 备件费"
)
COST_WORDS = set(spellings("cost, costs, price, kosten, preis, coût, prix, costo, coste, precio, 费用, 成本"))
INSTALLED = spellings(
    "installed, install date, installation date, commissioned, in service since, date installed, "
    "commissioning date, in service date, inbetriebnahme, date de mise en service, mise en service, "
    "fecha de instalación, puesta en marcha, 安装日期, 投产日期, 启用日期"
)
PM_FLAGS = spellings("pm, preventive maintenance, renewal")
STATUSES = spellings("status, event, event type, failure, failed, censored, censor, censoring, cens")
# These tell what happened only if their words do.
KINDS = spellings(
    "type, kind, category, state, machine state, machine status, maintenance type, work type, order type, "
    "work order type, wo type, stop type, downtime type, downtime category, activity, reason, stop reason, "
    "downtime reason, reason code, issue type, ereignis, art, typ, auftragsart, meldungsart, zustand, grund, "
    "événement, nature, état, statut, motif, type d'intervention, type de maintenance, "
    "evento, tipo, estado, motivo, tipo de mantenimiento, 事件, 事件类型, 类型, 状态, 工单类型, 维修类型, 停机原因"
)
# A log with one of these is a log of failures, unless its words say otherwise.
CAUSES = spellings(
    "cause, root cause, failure cause, failure mode, failure type, failure code, fault, fault code, fault type, "
    "problem, failure date, failure time, breakdown date, fault date, date of failure, failed at, "
    "ursache, störungsursache, fehler, schadensbild, ausfalldatum, cause de panne, défaillance, date de panne, "
    "causa, falla, modo de falla, fecha de falla, 故障原因, 故障类型, 故障现象, 故障日期, 故障时间"
)
# In life data, these name the ways in which one unit can fail.
MODES = spellings(
    "-|failure|root cause, -|failure mode, cause of failure, failure type|code, fault -|code|type, defect, "
    "ursache, ausfallursache, ausfallart, fehler, cause de panne, mode de défaillance, causa, modo -|de falla, 失效模式"
)
COMPONENTS = spellings(
    "component, comp, part, subsystem, assembly, bauteil, komponente, baugruppe, composant, organe, pièce, "
    "componente, pieza, 部件, 零件, 部位"
)
# Machines of one name in two of these may be two machines.
SITES = spellings(
    "plant, plant id, site, site id, factory, facility, line, line id, production line, "
    "werk, standort, linie, usine, ligne, planta, línea, 工厂, 车间, 产线"
)
COUNTS = spellings(
    "count, frequency, freq, number in state, number of failures, failure count, failures, occurrences, "
    "anzahl, häufigkeit, effectif, frecuencia, 次数, 故障次数"
)
# Among lifetimes these count units. Elsewhere they count what was made.
QUANTITIES = spellings("quantity, qty, n, number, units, weight, menge, quantité, nombre, cantidad, 数量")
FAILED = spellings(
    "failed, fail, fails, failure, failures, number|no|n failed|failing, ausfälle, ausgefallen, pannes, fallas, 失效数"
)
SURVIVORS = spellings(
    "-|number|no|n survivors|survived|surviving|suspended|suspensions|censored|removed|unfailed, "
    "überlebende, zensiert, survivants, censurés, supervivientes, censurados, 截尾数"
)
TESTED = spellings("-|number|no|n tested|inspected|examined, geprüft, inspectés, inspeccionados")
# Words in the header of a column that measures wear.
MEASUREMENTS = spellings(
    "wear, reading, measurement, measured, vibration, crack, thickness, backlash, clearance, degradation, vb, "
    "verschleiss, messwert, schwingung, usure, mesure, épaisseur, desgaste, lectura, medición, espesor, "
    "磨损, 磨损量, 振动"
)
# Words in the header of a column that gives each row a number of its own.
NUMBERINGS = spellings(
    "id, no, nr, num, number, order, wo, ticket, serial, sample, specimen, unit, ref, auftrag, orden"
)
# Words in the header of a column that names neither a machine nor an event.
ASIDES = spellings(
    "note, notes, comment, comments, remark, remarks, description, text, cost, technician, operator, shift, priority, "
    "bemerkung, beschreibung, kosten, schicht, commentaire, coût, technicien, descripción, costo, turno, 备注, 描述"
)
# Headers of a column that only numbers the rows, as pandas, R and people write them.
ROW_NUMBERS = ("", "rownames", "row", "index", "no", "nr", "unnamed0")

SHEETS = {
    "log": spellings("log, failure log, failures, events"),
    "failures": spellings("failures, failure log, breakdowns, störungen, ausfälle, pannes, fallas, averías, 故障"),
    "pms": spellings("pms, pm, pm log, preventive, preventive maintenance, wartungen, préventif, preventivo, 保养"),
}

YES, NO = ("1", "true", "yes", "y"), ("0", "false", "no", "n")
# These stand for a failure in a log that has no plainer word for one. Beside one, they may be its repair.
REPAIRS = spellings(
    "repair, repaired, minimal repair, cm, em, corrective, corrective maintenance, emergency, emergency repair, "
    "unplanned maintenance, unscheduled maintenance, reactive, reparatur, instandsetzung, réparation, dépannage, "
    "correctif, curatif, maintenance corrective, reparación, correctivo, mantenimiento correctivo, 维修, 抢修"
)
# These name a state in which a machine runs, where "ok" may only say that nothing happened.
RUNNING = spellings(
    "running, run, up, uptime, operating, producing, production, working, "
    "läuft, betrieb, in betrieb, produktion, marche, en marche, en marcha, operando, producción, 运行, 生产"
)
CENSORED = spellings("censored, suspended, suspension, survived, zensiert, censuré, censurado, 截尾, 删失")
EVENTS = {
    "failure": spellings(
        "failure, failures, failed, fail, breakdown, broke down, broken, fault, machine failure, equipment failure, "
        "mechanical failure, electrical failure, machine breakdown, equipment breakdown, breakdown maintenance, "
        "exact, uncensored, ausgefallen, défaillant, 失效, "
        "störung, ausfall, defekt, panne, défaillance, avería, falla, fallo, 故障, 故障维修, 设备故障"
    ),
    "pm": spellings(
        "pm, preventive, preventative, preventive maintenance, preventative maintenance, planned maintenance, "
        "scheduled maintenance, maintenance, service, serviced, overhaul, overhauled, renewal, renewed, "
        "wartung, vorbeugende wartung, überholung, préventif, préventive, maintenance préventive, entretien, "
        "preventivo, mantenimiento preventivo, 保养, 预防性维护, 预防性维修, 定期保养, 大修"
    ),
    "inspection": spellings(
        "inspection, inspect, inspected, insp, condition monitoring, measurement, reading, "
        "inspektion, prüfung, messung, contrôle, mesure, inspección, medición, 点检, 巡检, 检查"
    ),
    "finding": spellings(
        "finding, condition based -|maintenance|pm|replacement, on condition, cbm, inspection follow up, "
        "zustandsorientiert, befund, -|maintenance conditionnelle|conditionnel, -|mantenimiento por condición, 视情维修"
    ),
    "left": spellings("left -|censored, failed before, linkszensiert, censuré à gauche, 左删失"),
    "interval": spellings("interval -|censored, failed between, intervallzensiert, censuré par intervalle, 区间删失"),
    "new": spellings(
        "new, install, installed, installation, commissioned, commissioning, "
        "inbetriebnahme, mise en service, instalación, puesta en marcha, 安装, 投产"
    ),
    "start": spellings("start, begin, start of observation, observation start, in service, entry"),
    "running": (*RUNNING, *spellings("ok, none, no failure, no event, switch, still running")),
    "idle": spellings("idle, standby, starved, blocked, leerlauf, attente, en espera, 待机, 空闲"),
    "stopped": spellings(
        "changeover, setup, off, switched off, cleaning, lunch, no operator, no material, material shortage, "
        "lubrication, schmierung, graissage, lubricación, 润滑, "
        "rüsten, umrüsten, reinigung, pause, changement de série, réglage, nettoyage, "
        "cambio de formato, limpieza, 换型, 换模, 关机"
    ),
    "end": spellings(
        "end, end of observation, observation end, end of log, end of study, censored, censor, censoring, "
        "right -|censored, suspended, suspension, survived, survivor, unfailed, not failed, retired, scrapped, "
        "decommissioned, 截尾, 删失, "
        "ende, zensiert, stillgelegt, fin, censuré, censurado, 结束, 报废"
    ),
}

# A cause or a note with one of these words in it suggests that not every row is a failure.
ROUTINE = (
    *EVENTS["pm"],
    *spellings("routine, planned, scheduled, inspection, inspektion, calibration"),
    *spellings("changeover, setup, cleaning, lunch"),
)
# Under these headers, 1 does not mean a failure.
NOT_FAILURE_FLAGS = (*KINDS, *RUNNING, *spellings("planned, scheduled, ok, alive, survived"))

# The states of a work order, which are not what happened to a machine.
ORDER_STATE_HEADERS = spellings(
    "-|order|wo state, work order state, zustand, bearbeitungsstand, statut -|ot, état -|ot, "
    "estado -|ot, estado de la orden, estatus, situación, 状态, 工单状态"
)
# An order with one of these words was not done, even if it is closed.
LEFT_UNDONE = spellings("incomplete, missed, skipped, unvollständig, incomplet, incomplète, incompleto, incompleta")
# A state with one of these in it is not what its other words say.
NEGATIONS = set(spellings("not, no, never, to, be, partly, partially, nicht, teilweise, non, pas, à, sin, por"))
