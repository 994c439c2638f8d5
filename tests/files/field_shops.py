"""Shops as plants keep them: kinds of file, each in three spellings, and what is right for each kind.

A spelling is a table of operations, or the tables of a folder, with " / " between rows. A name that ends in .xlsx
holds the sheets of a workbook.
"""

import math
from collections.abc import Callable
from datetime import datetime, time
from typing import NamedTuple

from pytest import approx

from scenarios.calendars import hours_of, work_calendar
from scenarios.changeovers import Changeovers
from scenarios.dates import dates_of
from scenarios.units import seconds_in
from shopworn.results.understood import open_hours_a_week
from tests.files.helpers import folder_of, routes, workbook, written

WORK = "job,operation,machine,time / cap,1,lathe,60 / cap,2,drill,40 / lid,1,lathe,90"
DATED = {"operations": WORK, "settings": "setting,value / start,2027-03-01 06:00 / time_unit,min"}
DAY = 1440


class Kind(NamedTuple):
    """`others` are the answers that say something untrue of these files, and so may lead elsewhere."""

    check: Callable
    asks: bool
    spellings: list
    others: tuple[str, ...] = ()


def saved(spelling, folder):
    if isinstance(spelling, str):
        return written(folder / "shop.csv", spelling.replace(" / ", "\n"))
    if sheets := spelling.get(".xlsx"):
        rows = {
            n: [r.split(",") for r in own.split(" / ")] if isinstance(own, str) else own for n, own in sheets.items()
        }
        return workbook(folder / "shop.xlsx", **rows)
    return folder_of(folder, **{name: rows.replace(" / ", "\n") for name, rows in spelling.items()})


def times(shop):
    return [time for route in routes(shop) for operation in route for time in operation.values()]


def hours_by_day(shop):
    hours = hours_of(shop, work_calendar(shop, shop.machines[0]))
    # Time 0 is 06:00 on a Monday.
    return [hours.open_time((7 + day) * DAY - 360, (8 + day) * DAY - 360) / 60 for day in range(7)]


def abbreviated(shop):
    assert len(shop.machines) == 3 and times(shop) == [42, 8, 35, 12]


def parallel(shop):
    ends = {}
    for job in sorted(shop.jobs, key=lambda job: len(job.after)):
        ends[job.id] = max((ends[id] for id in job.after), default=0) + sum(
            min(o.times.values()) for o in job.operations
        )
    assert (shop.operation_count, sum(times(shop)), max(ends.values())) == (4, 41, 32)


def machine_hours(shop):
    assert [open_hours_a_week(shop, machine) for machine in shop.machines] == [32, 40]
    assert times(shop) == approx([75, 40, 112.5])


def lots(shop):
    hour, changeovers = 3600 / seconds_in(shop.time_unit), Changeovers(shop)
    steps = [(job, n, next(iter(op.times))) for job in shop.jobs for n, op in enumerate(job.operations, 1)]
    setups = sum(changeovers.between(machine, None, job.family_of(n)).time for job, n, machine in steps)
    assert [job.quantity for job in shop.jobs] == [4, 4, 4]
    assert (shop.operation_count, sum(times(shop)) / hour, setups / hour) == (6, 30, 12)


def task_list(shop):
    hour = 3600 / seconds_in(shop.time_unit)
    rows = [(r.machine, r.every / hour / 24, r.time / hour, r.clock, r.restores, r.locked) for r in shop.programme]
    assert rows == [
        ("lathe", 7, 1, "calendar", 0, True),
        ("lathe", 90, 6, "calendar", None, False),
        ("drill", 30, 2, "calendar", None, False),
    ]


def weekend(shop):
    assert hours_by_day(shop) == [8, 8, 8, 8, 8, 4, 4]


def serial_dates(shop):
    assert [dates_of(shop).date(job.due) for job in shop.jobs] == [datetime(2027, 3, 1), datetime(2027, 3, 3)]
    assert shop.calendars[shop.calendar].closed == ((datetime(2027, 3, 5), datetime(2027, 3, 9)),)


def nine_to_five(shop):
    assert hours_by_day(shop) == [8.5] * 5 + [0, 0] and hours_of(shop, shop.calendar).is_open(600)


def closed_as_zero(shop):
    assert hours_by_day(shop) == [8] * 5 + [0, 0]


def penalty(shop):
    assert [job.tardiness_cost * DAY for job in shop.jobs] == approx([480, 960])


def other_law(shop):
    (lathe,), (drill,) = (shop.components_of(machine.id) for machine in shop.machines)
    assert (lathe.law, lathe.shape, lathe.scale, drill.law, drill.scale) == (
        "lognormal",
        0.5,
        approx(400),
        "weibull",
        approx(900),
    )
    assert [machine.downtime_cost * 60 for machine in shop.machines] == approx([120, 60])


def matrices(shop):
    assert [[next(iter(operation))[-1] for operation in route] for route in routes(shop)] == [[*"123"], [*"312"]]
    assert times(shop) == [12, 7, 9, 5, 14, 6]


KINDS = [
    Kind(abbreviated, True, [
        "ROUTE,STEP,TOOLGRP,CYCT,CYCT2,LOTMIN,PCT / blue,1,etcher,42,3,50, / blue,2,washer,8,1,,60"
        " / blue,3,etcher,35,2,50, / blue,4,gauge,12,1,,25",
        "job;seq;STNFAM;PTIME;BMAX;REWORK / a;1;etch;42;5; / a;2;wash;8;;2 / a;3;etch;35;5; / a;4;gauge;12;;1",
        "part,op,cell,x1,lo,hi / p,10,etch,42,1, / p,20,wash,8,,2 / p,30,etch,35,1, / p,40,gauge,12,,2",
    ]),
    Kind(parallel, False, [
        "job,sequence,machine,time,predecessor / cart,1,wheels,9, / cart,1,frame,14, / cart,2,join,11,wheels;frame"
        " / cart,3,paint,7,join",
        "Order,Op,Work centre,Minutes,Previous / cart,10,Saw A,9, / cart,10,Lathe,14, / cart,20,Welder,11,Saw A|Lathe"
        " / cart,30,Booth,7,",
        "job,step,operation name,machine,time,depends on / cart,1,Turn wheels,M1,9, / cart,1,Bend frame,M2,14,"
        " / cart,2,Join,M3,11,Turn wheels + Bend frame / cart,3,Paint,M4,7,Join",
    ]),
    Kind(machine_hours, False, [
        {"operations": WORK, "machines": "machine,shift_start,shift_end,working_days,efficiency_pct"
         " / lathe,07:00,15:00,Mon-Thu,80 / drill,09:00,17:00,Mon-Fri,100"},
        DATED | {"machines": "Resource,Working hours,Days,Efficiency / lathe,7am - 3pm,Monday to Thursday,0.8"
                 " / drill,22:00-06:00,weekdays,1"},
        {"operations": WORK, "maschinen": "Maschine;Schichtbeginn;Hours per day;Arbeitstage;Leistungsgrad"
         " / lathe;6;8;Mo bis Do;80 % / drill;14;8;Mo-Fr;100 %"},
    ]),
    Kind(lots, False, [
        {"orders": "product,quantity,batch_size / valve,12,4",
         "routings": "product,machine,run_hours_per_unit,setup_hours_per_batch / valve,saw,0.5,1 / valve,mill,2,3"},
        {"jobs": "Order;Losgröße;Menge / 4711;4;12",
         "operations": "Order;Op;Machine;Time per piece (min);Setup (min) / 4711;10;saw;30;60 / 4711;20;mill;120;180"},
        {"orders": "order no,part,lot qty,order qty / A,valve,4,12", "routing": "part,step,machine,pcs/h,setup (h)"
         " / valve,1,saw,2,1 / valve,2,mill,0.5,3"},
    ]),
    Kind(task_list, None, [
        {"operations": WORK, "machines": "machine,shape,scale,pm_interval / lathe,2,900,168 / drill,3,1500,720",
         "pm_schedule": "machine,task,frequency (days),first due,duration (h) / lathe,clean,7,2027-03-05,1"
         " / lathe,replace seals,90,2027-04-01,6 / drill,sharpen,30,2027-03-15,2"},
        DATED | {"export": "Asset,Description,Frequency,Frequency unit,Next due date,Estimated hours"
                 " / lathe,Clean,1,WEEKS,5.3.2027,1"
                 " / lathe,Seals,90,DAYS,1.4.2027,6 / drill,Sharpen,30,DAYS,15.3.2027,2"},
        {".xlsx": {"Routing": WORK,
                   "Wartungsplan": "Maschine,Tätigkeit,Intervall,Dauer / lathe,Reinigen,wöchentlich,1 h"
                   " / lathe,Dichtungen,alle 90 Tage,6 h / drill,Schärfen,30 Tage,120 min"}},
    ]),
    Kind(weekend, False, [
        DATED | {"shifts": "days,from,to / Lu-Ve,06:00,14:00 / Sa-Di,14:00,18:00"},
        DATED | {"turnos": "días;desde;hasta / Lu a Vi;6:00;14:00 / Sá;14:00;18:00 / Do;14:00;18:00"},
        DATED | {"shifts": "days,hours / Mo-Mi,6-14 / Do und Fr,6-14 / Sa-So,14-18"},
    ]),
    Kind(serial_dates, True, [
        DATED | {"jobs": "job,due / cap,46447 / lid,46449", "closed": "from,to / 46451,46454"},
        DATED | {"orders": "Order,Delivery date / cap,20270301 / lid,20270303",
                 "holidays": "from,to / 20270305,20270308"},
        {".xlsx": DATED | {"jobs": [["job", "Deadline"], ["cap", 46447.0], ["lid", datetime(2027, 3, 3)]],
                           "closed": [["Start", "End"], [46451, 46454]]}},
    ]),
    Kind(nine_to_five, True, [
        DATED | {"shifts": "days,from,to / Mon-Fri,8:00,4:30"},
        DATED | {"shifts": "days,hours / M-F,08:00-12:00 / M-F,01:00-05:30"},
        {".xlsx": DATED | {"shifts": [["Days", "Start", "End"], ["Mon-Fri", time(9), time(5, 30)]]}},
    ], others=("at night",)),
    Kind(closed_as_zero, True, [
        DATED | {"shifts": "days,from,to / Mon-Fri,06:00,14:00 / Sat,00:00,00:00 / Sun,00:00,00:00"},
        DATED | {"shifts": "day;start;end / weekdays;6;14 / weekend;0;0"},
        DATED | {"calendar": "days,hours / Mon-Fri,6:00-14:00 / Sat,closed / Sun,0:00-0:00"},
    ], others=("round the clock",)),
    Kind(penalty, False, [
        {"operations": WORK, "jobs": "job,due,Penalty per day / cap,300,480 / lid,400,960"},
        {"operations": WORK, "jobs": "job,due,late_fee_usd_per_hour / cap,300,20 / lid,400,40"},
        "job,machine,time,due,Weekly delay cost (€) / cap,lathe,60,300,3360 / lid,lathe,90,400,6720",
    ]),
    Kind(other_law, False, [
        {"operations": WORK, "machines": "machine,distribution,shape,scale,Downtime cost per hour"
         " / lathe,lognormal,0.5,400,120 / drill,weibull,2,900,60"},
        {"operations": WORK, "machines": "Asset,Failure law,Shape,MTBF,Cost of downtime ($/day)"
         f" / lathe,Log-normal,0.5,{400 * math.exp(0.125)},2880 / drill,Exponential,,900,1440"},
        {"operations": WORK, "machines": "Maschine;Verteilung;shape;scale;Stillstandskosten pro Stunde"
         " / lathe;LogNormal;0,5;400;120 / drill;;2;900;60"},
    ]),
    Kind(matrices, False, [
        {".xlsx": {"Machine route": "order,O1,O2,O3 / A,1,2,3 / B,3,1,2",
                   "Durations": "minutes,O1,O2,O3 / A,12,7,9 / B,5,14,6"}},
        {"Processing Time": "time,Op 1,Op 2,Op 3 / J1,12,7,9 / J2,5,14,6",
         "Machines Sequence": "machine,Op 1,Op 2,Op 3 / J1,M1,M2,M3 / J2,M3,M1,M2"},
        {".xlsx": {"Sheet1": "job,1,2,3 / A,12,7,9 / B,5,14,6", "Sheet2": "job,1,2,3 / A,1,2,3 / B,3,1,2"}},
    ]),
]  # fmt: skip
