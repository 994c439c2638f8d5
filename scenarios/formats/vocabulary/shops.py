"""What people call the tables and columns of a shop or a plan, and the words in their cells."""

from functools import cache

from scenarios.formats.vocabulary import equipment, spellings

_ID = "-|id|no|nr|number|name"
_CODE = "code|num|ref|key|index|idx"
_SPAN = "time|times|duration"
_UNIT = "minutes|min|mins|hours|hrs|seconds|sec"
_PIECE = "piece|pc|pcs|unit|part|item|each|ea"
_PERIOD = "minute|min|hour|hr|h|shift|day|week|wk|month|year|yr"
_PERIODIC = "hourly|daily|weekly|monthly|yearly|annual"

_LOT_SIZE = (
    "lot|batch size|quantity|qty, pieces|units per lot|batch, losgröße, taille de|du lot, tamaño de|del lote, 批量"
)

_COLUMNS = {
    "machine": f"""machine|resource|work_center|work_centre|workstation {_ID},
        machine|resource|work_center|work_centre|workstation {_CODE}, equipment|station|mach|wc|asset {_ID}|code,
        assigned|primary|required|default machine|resource|machine_id, required machines|resources,
        work ctr, machines, resources,
        machine|resource|station|equipment type|group|type_id|group_id|required,
        maschine|arbeitsplatz|ressource|betriebsmittel|anlage -|nr|nummer|id, maschinen nr|nummer|id|gruppe, arbpl,
        poste -|de_charge|de_travail, centre de_charge|de_travail, équipement,
        -|id|código máquina|recurso|equipo, centro|puesto de_trabajo,
        机器|设备|机床|工作中心|资源|加工设备|加工机器|机台 -|编号|号|名称|编码|id, 機器, 設備""",
    "machines": """eligible|alternative|alternate|alt|allowed|candidate|compatible|possible|capable|qualified|optional
        machines|machine|resources|resource|machine_ids|machine_id|work_centers|work_center,
        machine options|list|candidates|alternatives, ausweichmaschine, alternativmaschinen, machines possibles,
        máquinas alternativas, 可选|可用|候选 机器|设备""",
    "job": f"""job|order|work_order {_ID}, job|order|work_order {_CODE},
        production_order|prod_order|shop_order|manufacturing_order|wo|mo {_ID}, lot|batch id|no|number|name,
        auftrag|fertigungsauftrag -|nr|id, auftrags nr|nummer, ordre -|de_fabrication, -|n|no of|commande,
        -|id orden|pedido|trabajo, orden de_trabajo|de_producción|de_fabricación,
        工单|订单|工件|作业|生产订单 -|编号|号|名称|id, 工單, 訂單""",
    "product": f"""product|part|item|article|sku|material|variant|model {_ID}|code|type,
        routing|route|recipe -|id|no|name|code,
        job type, artikel|produkt|teil -|nr|nummer, materialnummer, arbeitsplan, produit, référence, gamme, pièce,
        producto, artículo, pieza, ruta, 产品|物料|零件 -|编号|号|名称|编码|id, 產品""",
    "operation": """operation|op -|id, task, operation|op|oper code|ref, task|activity|process -|id|code,
        vorgang|arbeitsgang|arbeitsvorgang|avo -|id, tâche, operación, tarea, proceso, 工序 -|id|编码|代码""",
    "sequence": """sequence|seq -|no|nr|number|num|id|index|order,
        operation|op|oper|task|step|process|routing|route sequence|seq|order|position|seq_no|sequence_number,
        operation|op|oper|step no|nr|number|num|index|idx, step -|id, task|process no|nr|number|index|idx|step,
        routing|route step, position|order|sequence|index in_job, stage -|no|id,
        reihenfolge, folge, schritt, vorgangs nr|nummer, arbeitsgang|ag|avo nr|nummer, séquence, phase, étape,
        secuencia, paso, fase, 工序 号|编号|顺序|序号, 顺序 -|号, 加工顺序, 步骤""",
    "route": "machine|resource sequence|order|route|routing, process flow|route, maschinenfolge, 工艺路线, 加工路线",
    "operation_name": """operation|op|step|task|process|activity|stage name, vorgangsbezeichnung, libellé opération,
        nombre operación, 工序名称""",
    "time": f"""processing time, duration, process time, run time, minutes, hours,
        processing|process|proc|run|running|operation|op|task|machine|machining|production|work|cycle {_SPAN},
        standard|std|planned|estimated|est|nominal|base time|duration|processing_time|cycle_time,
        processing, run, cycle, standard, pt, lot|batch|total time|duration|processing_time|run_time,
        time|duration per_lot|per_batch, dauer, zeit, minuten, stunden, bearbeitungs zeit|dauer, laufzeit,
        vorgabezeit, fertigungszeit, maschinenzeit, durée, temps -|opératoire|de_traitement|d_usinage|de_cycle,
        duración, tiempo -|de_proceso|proceso|de_procesamiento|de_operación|de_ciclo,
        加工|处理|作业|生产 时间|时长|工时, 工时, 标准工时, 时间, 时长, 加工時間""",
    "time_per_piece": f"""-|run|processing|process|proc|cycle|machine|standard|std|operation
        time|{_UNIT} per|- {_PIECE}, run|cycle|processing per {_PIECE},
        run|processing|process|cycle time {_UNIT} per {_PIECE},
        unit|piece|per_unit|per_piece time|run_time|processing_time|process_time|cycle_time|duration,
        duration per {_PIECE}, stückzeit, einzelzeit, te, zeit je|pro stück|einheit, temps unitaire|par_pièce,
        tiempo unitario|por_pieza|por_unidad, 单件 工时|时间|加工时间, 单位 工时|加工时间""",
    "run_rate": "pieces|pcs|units|parts per|- hour|hr|h|minute|min, run|production rate, stück pro stunde, cadence",
    "quantity": f"""-|order|job|planned|production|required|demand|total quantity|qty, order size, pieces,
        pcs, demand, quantity|qty ordered|required, menge, auftragsmenge, stückzahl, quantité, qté,
        cantidad, 数量, 订单|生产|需求|计划 数量, 數量, {_LOT_SIZE}""",
    "lot_sizes": _LOT_SIZE,
    "base_quantity": "base quantity|qty, basismenge, quantité de base, cantidad base, 基本数量",
    "time_unit": """time|duration|processing_time|run_time unit|units|uom, unit of time, zeiteinheit, unité de temps,
        unidad de tiempo, 时间单位""",
    "setup": f"""setup|changeover -|{_SPAN}, standard|std|planned|machine setup|setup_time, prep|preparation time,
        setup|changeover time|{_UNIT} per batch|lot|order|run,
        rüstzeit, rüsten, tr, -|temps_de réglage|préparation, -|tiempo_de preparación,
        准备|换型|换模|调整|装夹 时间|工时""",
    "setup_cost": "setup|changeover cost, rüstkosten",
    "family": """setup|changeover|setup_changeover|product|part|job family|family_id, family id,
        setup|changeover group|class|type|code, familie, rüstgruppe, rüstfamilie, famille, familia, 产品族""",
    "branch": "-|parallel|routing branch -|id|no, zweig, branche, rama, 分支",
    "transfer": f"""transfer|transport|move|travel|transportation|cooling|drying -|{_SPAN}, time|min lag, lag,
        transportzeit, übergangszeit, temps de transfert|transport, tiempo de transporte|traslado,
        运输|转运|搬运 时间""",
    "unbroken": "uninterruptible, no interruption, non preemptive, nicht unterbrechbar",
    "predecessor": """predecessor|predecessors|pred|preceding|previous|prev|prerequisite|prerequisites
        -|id|ids|operation|operations|op|task|tasks|operation_id|operation_ids|op_id|task_id, depends on, dependency,
        dependencies, precedence, precedences, vorgänger, prédécesseur, prédécesseurs, predecesor, predecesora,
        predecesoras, 紧前|前置 工序""",
    "successor": """successor|successors -|id|ids|operation|op|task|operation_id, next operation|op|task|operation_id,
        nachfolger, successeur, sucesor, 紧后工序""",
    "after": "predecessor|preceding job|jobs|order|job_id, after job|jobs, nach, après, después de",
    "due": """due date, due time, due at, due by, deadline, delivery date, due datetime, job|order due|due_date,
        promised|promise|required|need|requested date, date due, liefertermin, termin, endtermin, fälligkeit,
        échéance, date de_livraison|d_échéance|due, fecha de_entrega|entrega|límite, 交期, 交货期, 交货日期, 交付日期,
        截止 时间|日期""",
    "release": """release date, release time, released, earliest start, arrival, release at|datetime,
        arrival time|date, earliest start_time|start_date, job|order release|release_date|release_time, freigabe,
        frühester start, date de_lancement|de_disponibilité, fecha de_liberación, 到达|释放|投产 时间|日期""",
    "known": "known at|from|since|date|time, date|time known, bekannt -|ab, connu le, conocido desde, 获知时间",
    "every": """order|orders|arrives|arrive|repeat|repeats every,
        -|mean|average|avg interarrival -|time, -|mean|average|avg time|days|hours between orders|arrivals,
        order|arrival|repeat interval, interval, mean gap, zwischenankunftszeit, bestellintervall, intervall,
        intervalle, intervalo, 到达间隔, 订单间隔""",
    "rate": f"""orders|arrivals|jobs|lots|batches per|a|an|- {_PERIOD}, orders|arrivals|jobs|lots|batches per,
        {_PERIODIC} orders|arrivals|lots|batches, order|arrival rate|frequency, order|arrival rate per {_PERIOD},
        rate per {_PERIOD}, frequency, aufträge pro|je tag|woche|monat|jahr, ankunftsrate,
        commandes par jour|semaine|mois|an, pedidos por día|semana|mes|año, 到达率""",
    "piece_rate": f"""demand|pieces|pcs|units|parts|quantity|qty|volume per|a|- {_PERIOD}, demand rate,
        {_PERIODIC} demand|volume|quantity, stück|bedarf pro tag|woche|monat|jahr""",
    "arrivals": """arrival|order pattern|process|type|distribution, pattern, distribution, ankunft, ankünfte, arrivées,
        llegadas, 到达方式""",
    "lead_time": """quoted|promised|delivery|customer|order lead_time, delivery time, due in|after|within, lieferzeit,
        délai -|de_livraison, plazo -|de_entrega, 交货周期, 提前期""",
    "first": """first order|arrival -|at|date|time, from, start -|date|time, starting, erster auftrag, ab,
        première commande, primer pedido, 首单时间""",
    "tardiness_cost": """tardiness cost per, lateness cost, late cost, tardiness rate, penalty,
        tardiness|late|lateness|delay|delivery penalty|fee|fine|cost|charge|penalty_cost, penalty cost|rate,
        cost of delay,
        verzugskosten, vertragsstrafe, pönale, pénalité -|de_retard, penalización -|por_retraso, 延期罚金""",
    "holding_cost": "holding|carrying|inventory|storage|wip cost|rate, lagerkosten, coût de possession|stockage",
    "downtime_cost": """down_time|standstill|stoppage|outage|lost_production cost|rate, cost of downtime,
        stillstandskosten, ausfallkosten, coût d_arrêt, costo|coste de parada, 停机成本""",
    "flaw_cost": "defect|scrap|rework cost",
    "stop_time": "shutdown time",
    "stop_cost": "shutdown cost",
    "efficiency": """-|machine efficiency -|pct|percent|percentage|factor|rate, eff -|pct, leistungsgrad, zeitgrad,
        effizienz, efficacité, rendement, eficiencia, rendimiento, 效率""",
    "shift_start": """start time,
        shift|work|day start|begin|from|start_time, opens -|at, opening time, open from|time,
        schichtbeginn,
        arbeitsbeginn, début de poste, heure de début, inicio -|de turno, hora de inicio, 上班时间""",
    "shift_end": """end|finish time,
        shift|work|day end|finish|to|end_time, closes -|at, closing time, open until, close time,
        schichtende,
        arbeitsende, fin de poste, heure de fin, fin -|de turno, hora de fin, 下班时间""",
    "shift_hours": """shift times|time|length|duration, hours per shift, working|work|opening hours|time, arbeitszeit,
        schichtzeit, horaires, horario, 工作时间""",
    "working_days": """work|operating|shift|open days, days, days per_week|of_week, weekdays, arbeitstage,
        jours ouvrés, días laborables, 工作日""",
    "hours_per_day": """-|available|working|work|capacity|operating hours|hrs per|- day,
        daily -|working|available|capacity hours,
        stunden pro tag, heures par jour, horas por día""",
    "shifts_per_day": "shifts -|a_day, number of shifts",
    "weight": "tardiness|priority|job|lateness weight, gewichtung, pondération, ponderación, 权重",
    "machine_count": """machine|resource count|quantity|qty|capacity, number|no|num|n -|of machines,
        parallel machines|units, machines available, maschinenanzahl, anzahl maschinen, nombre de machines,
        número de máquinas, 设备|机器 数量|台数, 台数""",
    "shape": "weibull shape, weibull beta, formparameter",
    "scale": "weibull scale, characteristic life, eta, weibull eta, charakteristische lebensdauer",
    "mtbf": "mttf, mean time between_failures|to_failure, 平均故障间隔 -|时间, 平均无故障时间",
    "pm_time": "pm duration, maintenance time, maintenance duration, wartungsdauer, wartungszeit, 保养时间",
    "pm_cost": "maintenance cost, wartungskosten",
    "repair_time": """repair duration, mttr, mean time to repair, mean repair time, reparatur dauer|zeit,
        temps de réparation, tiempo de reparación, 维修时间, 平均修复时间""",
    "repair_cost": "failure cost, reparaturkosten",
    "age": "initial age, current age",
    "ready": "machine ready|ready_time|available_from, initial available time, available from|at, verfügbar ab",
    "calendar": "calendar id|name, shift calendar|pattern|model, kalender, schichtmodell, calendrier, calendario, 日历",
    "maintenance_calendar": "maintenance shifts, repair calendar",
    "start": """start time, planned start, start date, starts, start at, begin, from, scheduled start,
        start datetime, beginn, startzeit, anfang, von, début, inicio, desde, 开始 -|时间""",
    "end": """end time, planned end, end date, ends, finish, finish time, to, scheduled end|finish, end datetime,
        planned finish, finish date, completion -|time, until, ende, endzeit, bis, fin, hasta, 结束|完成 -|时间""",
    "components": "component -|id|name, bauteil, bauteile, komponente, composant, componente, 部件",
    "position": "sequence, seq, rank, reihenfolge",
    "days": "day, weekday, weekdays, day|days of week, tage, wochentag, wochentage, jours, días, 星期",
    "date": "day, holiday, holiday date, datum, fecha, 日期",
    "hours": "shift hours, working hours, times, zeiten, horaires, horario",
    "from": """from|previous|old|preceding family|product|type|family_id|product_id|job|job_type|setup|operation,
        from to, von, de, desde, 从""",
    "to": """to|next|new|following family|product|type|family_id|product_id|job|job_type|setup|operation, nach, vers,
        hacia, 到""",
    "cost": "setup|changeover cost, kosten, coût, costo, coste, 成本",
}

# Names that mean a field only in one table.
_IN_TABLE = {
    ("machines", "machine"): "id, name, code",
    (
        "machines",
        "machine_count",
    ): "count, capacity, quantity, qty, units, number, anzahl, kapazität, nombre, cantidad, 数量",
    ("machines", "ready"): "ready time|at, release time",
    ("machines", "family"): "initial|current family|setup",
    ("jobs", "job"): "id, name",
    ("jobs", "release"): "ready -|time, available from",
    ("jobs", "after"): "predecessor, predecessors, depends on, vorgänger",
    ("operations", "release"): "ready -|time",
    ("changeovers", "time"): _COLUMNS["setup"],
    ("shifts", "start"): "shift start",
    ("shifts", "end"): "shift end",
}

_COLUMNS |= equipment.COLUMNS
_IN_TABLE |= equipment.IN_TABLE

_TABLES = equipment.TABLES | {
    "lots": "lot|batch sizes",
    "machines": """machines, machine, resources, work centers|centres|center, workstations, equipment, maschinen,
        arbeitsplätze, postes, máquinas, recursos, 设备, 机器""",
    "jobs": """jobs, job, orders, work|production orders, demand, aufträge, commandes, ordres, pedidos, órdenes, 订单,
        工单""",
    "operations": """operations, operation, ops, routings, routing, routes, tasks, routing|process steps, vorgänge,
        arbeitsplan, arbeitspläne, arbeitsgänge, gammes, operaciones, rutas, 工序, 工艺路线""",
    "eligibility": """eligibility, eligible|alternative|alternate machines|resources, alternatives, modes,
        machine|resource eligibility|options|capabilities|capability, operation|op|task machines|resources|modes,
        capabilities""",
    "demand": """demand, arrivals, order|arrival rates|streams, forecast, bedarf, nachfrage, demande, demanda,
        需求""",
    "settings": "settings, setting",
    "uncertainty": "uncertainty",
    "calendars": "calendars",
    "shifts": "shifts, calendar, shift calendar|plan|schedule, schichten, schichtplan, horaires, turnos, 班次",
    "closed": "closed -|days, holidays, closures, feiertage, jours fériés, festivos, 节假日",
    "open": "open, extra shifts|hours, overtime",
    "changeovers": """changeovers, setups, changeover|setup -|times|time|matrix|costs, sequence dependent setups,
        rüstzeiten, rüstmatrix""",
    "plan": "plan, schedule",
    "time matrix": "-|processing|process times|time, durations, zeiten, temps, tiempos, 加工时间",
    "machine matrix": """machines|machine -|order|sequence|sequences|matrix, routes, routing, maschinenfolge,
        加工顺序, 机器顺序""",
}

# Parts of a folded header or title that must not be passed over: what it may be, and the fields that could take it.
LOOKALIKES = {
    r"(second|other|extra|additional)(machine|resource)|^(machine|resource)2$|(machines|resources)(required|needed)": (
        "several resources for a task",
        ("machines",),
    ),
    r"setup|changeover|teardown|r(ü|ue)st|r[ée]glage|preparaci[óo]n|换型|换模|准备": (
        "setups",
        ("setup", "family", "setup_cost"),
    ),
    r"predec|preced|successor|depends|dependenc|prereq|vorg(ä|ae)nger|nachfolger|紧前|紧后|前置|^bom$|billofmat": (
        "precedence",
        ("predecessor", "after"),
    ),
    r"(late|tard|delay|overdue|retard|retras).*(cost|fee|fine|charge|co[uû]t)|cost.*(late|tard|delay)"
    r"|p[eé]nal|strafe": ("a price of lateness", ("tardiness_cost",)),
    r"(down|standstill|outage).*(cost|price)|cost.*(down|standstill|outage)|lost(production|output|margin)": (
        "a price of downtime",
        ("downtime_cost",),
    ),
    r"distrib|^law$|verteilung|分布": ("a law of chance", ()),
    r"^(mu|sigma|medianlife)$": ("parameters of a law", ()),
    r"mtbf|mttf|mttr|failure|failrate|hazard|breakdown|weibull|lifetime|repair|downtime|reliabil|ausfall|panne"
    r"|aver[íi]a|故障": ("failures", ("mtbf", "repair_time")),
    r"priorit|^prio|priorid|^weight$|urgen|优先|優先": ("priorities", ("weight", "priority_rank")),
    r"capacit|capacidad|kapazit|parallel|throughput|产能": ("capacity", ("machine_count", "run_rate")),
    r"efficienc|speed|^oee|performance|availability|效率": ("speeds or losses", ("efficiency",)),
    r"(lot|batch)size|max(imum)?(lot|batch)|losgr": ("lots", ("in_lots_of",)),
    r"quantit|qty|menge|st(ü|ue)ckzahl|cantidad|^(num|numberof|n)?(units|pieces|parts|count)$|数量": (
        "quantities",
        ("quantity", "machine_count"),
    ),
    r"^(breaks?|pause)(start|end|time|duration|min|minutes)?$|calendar|shift(s|start|end)|holiday|unavailab"
    r"|available(from|until|hours|minutes)|(hours|minutes)per(day|shift|week)|working(days|hours)": (
        "breaks or shifts",
        (),
    ),
    r"transport|travel|transfer|^(move|queue|wait|waiting|q)(time)?$|^(min|max|time)?lags?$|liegezeit|wartezeit": (
        "delays between operations",
        ("transfer",),
    ),
    r"^due|due$|duedate|deadline": ("deadlines", ("due",)),
    r"^pms?($|[^t])|maint(en|$)|preventi|wartung|entretien|mantenim|保养": ("maintenance", ("pm_interval", "pm_time")),
    # What a piece or its material costs is the same under any plan.
    r"^(?!.*(material|unit|part|piece|purchase|product|standard|cent(er|re))).*(cost|kosten|coût|成本)": ("costs", ()),
}
# Columns in which the rows of one operation must not differ, since they would be of different shops or routes.
VERSIONS = r"instance|scenario|dataset|problem|version|revision|variant|rout(e|ing)|processplan|^(plant|site|factory)"
PER_PIECE = rf"(?:{_PIECE}|pieces|units|u|stk|st|stück|pièce|pieza|unidad|件|个)"
PER_LOT = r"lot|batch|total|order|job|gesamt|批"
MASSES = ("kg", "g", "t", "lb", "lbs", "ton", "tons", "tonnes")
NOTHING = ("none", "no", "nil", "nan", "false", "start", "end", "keine", "aucun", "ninguno", "无", "[]")
YES = ("true", "yes", "1", "y", "x", "ja", "oui", "sí", "si", "是")
NO = ("false", "no", "0", "n", "nein", "non", "否")
ARRIVALS = {
    "poisson": "poisson random exponential stochastic zufällig aléatoire aleatorio 随机",
    "regular": "regular fixed constant periodic deterministic regelmäßig régulier 定期",
}
URGENCY = ("low", "medium normal standard", "high", "urgent critical rush")


@cache
def column_names(field: str, table: str = "") -> tuple[str, ...]:
    """The other names of a field."""
    names = spellings(f"{_COLUMNS.get(field, '')}, {_IN_TABLE.get((table, field), '')}")
    # "Time unit" names a unit, though "time/unit" is a time for a piece.
    return tuple(name for name in names if field != "time_per_piece" or not name.endswith("time unit"))


@cache
def table_names(kind: str) -> tuple[str, ...]:
    return spellings(_TABLES[kind])
