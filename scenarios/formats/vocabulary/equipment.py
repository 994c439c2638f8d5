"""What people call the tables and columns of components, spares and maintenance tasks, and the words in their cells."""

from scenarios.formats.vocabulary import spellings

_ID = "-|id|no|number|name|code"
_SPAN = "time|duration|hours|hrs|minutes|mins"
_INTERVAL = "interval|frequency|period|cycle|every"

COLUMNS = {
    "component": f"""component|subsystem|subassembly|sub_assembly|maintainable_item {_ID}, bauteil, komponente,
        baugruppe, composant, organe, componente, 部件, 部位""",
    "law": """distribution, failure|life|lifetime|wear law|distribution|model, distribution type|name, dist,
        verteilung, loi, ley, distribución, 分布""",
    "fails_at": "failure|wear threshold|limit|level, limit, threshold, verschleißgrenze",
    "noise": "measurement|reading noise|error",
    "warning": "p_f interval, pf, warning time|period|interval, vorwarnzeit, intervalle p_f, intervalo p_f",
    "detection": "detection probability|rate|chance, probability|chance of detection, pod, inspection effectiveness",
    "false_alarm": "false alarms|alarm_rate|alarm_probability|positive|positive_rate",
    "inspection_time": "inspection duration, inspektionsdauer, temps d_inspection, tiempo de inspección, 点检时间",
    "inspection_cost": "inspektionskosten, coût d_inspection, costo|coste de inspección",
    "inspection_interval": f"inspection|inspect {_INTERVAL}, inspektionsintervall, 点检周期",
    "pm_interval": f"""pm|maintenance|service|preventive_maintenance|replacement {_INTERVAL}, wartungsintervall,
        intervalle de maintenance, intervalo de mantenimiento, 保养周期""",
    "spare": f"spare|spare_part {_ID}, ersatzteil, pièce de rechange, repuesto, 备件",
    "flaws": "flaw|defect|scrap rate|chance|probability",
    "stock": """stock level|quantity|qty|size|target, in|base|target stock, on hand, quantity|qty on_hand|in_stock,
        quantity, qty, bestand, lagerbestand, existencias, 库存""",
    "restores": "restoration -|factor, restore, renews, effectiveness",
    "act_at": "action|alarm|pm limit|level|threshold, act at level, threshold, limit, eingriffsgrenze",
    "locked": "lock, fixed, mandatory, statutory, gesperrt, pflicht",
    "clock": "basis, based on, trigger -|type, schedule|interval|frequency type|basis",
    "last_done": "last done|performed|completed|pm|service|maintenance -|date|on, zuletzt, letzte wartung",
    "every_unit": """frequency|interval|period|cycle|freq unit|units|uom, frequnit, unit, units, uom, einheit, unité,
        unidad""",
    "kind": "task|pm|maintenance|work|activity type|kind, type, art, typ, tipo, 类型",
    "survival": "reliability, surviving, survival share|probability",
}
IN_TABLE = {
    ("components", "component"): f"part|assembly|item {_ID}, failure mode, name, id",
    ("components", "shape"): "beta, shape parameter",
    ("components", "scale"): "scale parameter",
    ("components", "pm_time"): "-|planned replacement time|duration",
    ("components", "pm_cost"): "planned|preventive replacement_cost|cost",
    ("components", "repair_cost"): "corrective|breakdown|unplanned cost",
    ("spares", "spare"): f"part|item|material {_ID}, name, id, description",
    ("spares", "lead_time"): "supplier|procurement|replenishment|order lead_time, wiederbeschaffungszeit, 采购周期",
    ("programme", "component"): f"part|assembly {_ID}",
    ("programme", "task"): """maintenance|pm task|activity|action, activity, action, work, tätigkeit, aufgabe, maßnahme,
        tâche, tarea, actividad, 保养项目, 任务""",
    ("programme", "name"): "task|pm|activity name|description|title, description, title, job plan, bezeichnung",
    ("programme", "every"): f"""-|pm|task|maintenance|service {_INTERVAL}, freq, periodicity, repeat every, recurrence,
        frequency|times per year|month|week, turnus, zyklus, wartungsintervall, fréquence, périodicité, frecuencia,
        periodicidad, 周期, 保养周期, 频率""",
    ("programme", "first"): """first|next due|due_date|date|pm|service, due -|date, nächster termin, nächste fälligkeit,
        prochaine échéance, próxima fecha, 下次日期""",
    ("programme", "time"): f"task|pm|estimated|est|planned|labor|labour|maintenance {_SPAN}, downtime",
    ("programme", "cost"): "task|pm|estimated|est|planned|maintenance|total cost",
}
TABLES = {
    "components": """components, component, subsystems, failure modes, komponenten, bauteile, composants, componentes,
        部件""",
    "survival": "survival -|curves|tables",
    "spares": "spares, spare parts, ersatzteile, pièces de rechange, repuestos, 备件",
    "programme": """programme, program, pms, task list, pm|maintenance|preventive_maintenance|service|inspection
        programme|program|plan|plans|schedule|schedules|list|tasks|task_list, wartungsplan, plan de maintenance,
        plan de mantenimiento, 保养计划""",
}

LAWS = {
    "weibull": spellings("weibull -|2p, 2p weibull, weibull min, 威布尔"),
    "exponential": spellings("exponential, exp, expon, exponentiell, exponentielle, exponencial, 指数"),
    "lognormal": spellings("lognormal -|2p, lognorm, lognormalverteilung, log normale, 对数正态"),
    "gamma": spellings("gamma -|2p"),
    "table": spellings("table, empirical, kaplan meier"),
    "degradation": spellings("degradation, gamma process"),
}
# A task with one of these as its whole name has no name of its own.
TASKS = {
    "pm": spellings("pm, preventive -|maintenance, replace, replacement, wartung, préventif, preventivo, 保养"),
    "inspect": spellings("inspect, inspection, inspektion, inspección, 点检, 检查"),
}
SENSORS = spellings("sensor, continuous, online")
# The beginnings of words which show that a task only looks.
LOOKING = spellings("inspe, check, measure, monitor, test, vibration, thermogra, prüf, kontroll, contrôl, vérif, 检")
CLOCKS = {
    "age": spellings(
        "age, usage, meter, runtime, run time, running|operating|run hours|time|-, betriebsstunden, laufzeit, compteur"
    ),
    "calendar": spellings("calendar -|time|days, date, time, time based, kalender, calendrier, calendario, 日历"),
}
