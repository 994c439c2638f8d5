"""Each form of log and each clock, against spells of age that were worked out on paper."""

from datetime import date, datetime, time

import pytest

import shopworn
from tests.fitting.logs import ages, events, fit, refusal, says, table
from tests.shops import job, machine, plan, shop

EVENTS, INTERVALS, DATED = "id,time,status;", "id,start,stop,status;", "id,date,status;"
THREE = "A,10,1; A,25,1; A,30,1;"
PLAIN = "A 0-10 10-25 25-30 30-40 ! 10 25 30"
# Failures at ages 10 and 25, a PM at 30, a failure at 15 and the end at 20.
CYCLES = "A 0-10 10-25 25-30 0-15 15-20 ! 10 25 15"
JANUARY = "A,2026-01-11,1; A,2026-01-26,1; A,2026-01-31,1;"  # 10, 25 and 30 days into the year
NEW, END = "A,2026-01-01,installed;", "A,2026-02-10,end"
GAP = INTERVALS + "A,0,10,1; A,10,25,1; A,35,40,1; A,40,50,0"

# The log, its options, its ages, and something that the user is told. A warning starts with "!".
READ = {
    "events": (EVENTS + THREE + "A,40,0", {}, PLAIN, "Times count from when a machine was new. The log has no PM."),
    "watched from new": (EVENTS + THREE + "A,40,0; B,5,0", {}, PLAIN + "; B 0-5 !", "was watched from new"),
    "a machine that never ran": (EVENTS + "B,0,0;" + THREE + "A,40,0", {}, PLAIN, "'0' is the end of observation (2)"),
    "any order": (EVENTS + "A,40,0; A,30,1; A,10,1; A,25,1", {}, PLAIN, "'1' is a failure (3)"),
    "total clock": (EVENTS + "A,10,1; A,25,1; A,30,PM; A,45,1; A,50,0", {}, CYCLES, "run on through its PMs"),
    "PMs listed first": (EVENTS + "A,30,PM; A,10,1; A,25,1; A,45,1; A,50,0", {"clock": "total"}, CYCLES, "run on"),
    "since the PM": (EVENTS + "A,10,1; A,25,1; A,30,PM; A,15,1; A,20,0", {}, CYCLES, "from a machine's last PM"),
    "called ages": (
        "id,age,status; A,5,PM; A,2,1; A,6,1; A,7,1; A,9,0",
        {},
        "A 0-5 0-2 2-6 6-7 7-9 ! 2 6 7",
        "last PM",
    ),
    "two PMs at one age": (
        EVENTS + "A,1,1; A,5,PM; A,2,1; A,5,PM; A,7,1; A,9,0",
        {},
        "A 0-1 1-5 0-2 2-5 0-7 7-9 ! 1 2 7",
        "last PM",
    ),
    "since the PM, as told": (
        EVENTS + "A,5,PM;" + THREE + "A,40,0",
        {"clock": "since-pm"},
        "A 0-5" + PLAIN[1:],
        "last PM",
    ),
    "between rows": (EVENTS + "A,10,1; A,15,1; A,5,PM; A,15,1; A,5,0", {"clock": "between"}, CYCLES, "row before it"),
    "maybe between rows": (EVENTS + "A,25,1; A,10,1; A,30,1", {}, "A 0-10 10-25 25-30 ! 10 25 30", "!--clock between"),
    "replaced": (EVENTS + "A,10,1; A,25,1; A,30,new; A,45,1; A,50,0", {}, CYCLES, "one running clock"),
    "installed by a row": (EVENTS + "A,100,new; A,110,1; A,125,1; A,130,1; A,140,0", {}, PLAIN, "watched from new"),
    "installed by a flag": (EVENTS + "A,15,1; A,30,1; A,35,1; A,45,0", {"installed": 5}, PLAIN, "one running clock"),
    "no end": (
        EVENTS + THREE + "B,9,0",
        {},
        "A 0-10 10-25 25-30 ! 10 25 30; B 0-9 !",
        "!1 machine (A), so it is taken to end at the machine's last row",
    ),
    "until": (EVENTS + THREE + "B,9,0", {"until": 40}, PLAIN + "; B 0-9 !", "(A); it ends at 40."),
    "until the last failure": (
        EVENTS + THREE + "B,9,0",
        {"until": 30},
        "A 0-10 10-25 25-30 ! 10 25 30; B 0-9 !",
        "ends at 30.",
    ),
    "since": (
        EVENTS + THREE + "A,40,0",
        {"since": "4"},
        PLAIN.replace(" 0-", " 4-"),
        "No machine was watched before 4.",
    ),
    "a PM before since": (
        EVENTS + "A,5,PM; A,15,1; A,30,1; A,35,1; A,45,0",
        {"since": 9},
        PLAIN.replace(" 0-", " 4-"),
        "age above 0 for A",
    ),
    "a late start": (EVENTS + "A,4,start;" + THREE + "A,40,0", {}, PLAIN.replace(" 0-", " 4-"), "age above 0 for A"),
    "watched twice": (
        EVENTS + "A,10,1; A,15,end; A,20,start; A,25,1; A,30,1; A,40,end",
        {},
        "A 0-10 10-15 20-25 25-30 30-40 ! 10 25 30",
        "!1 gap between rows (12.5 % of the time)",
    ),
    "a PM while not watched": (
        EVENTS + "A,10,1; A,15,end; A,20,PM; A,22,start; A,25,1; A,30,1; A,40,end",
        {},
        "A 0-10 10-15 2-5 5-10 10-20 ! 10 5 10",
        "!2 gaps",
    ),
    "a tie": (
        EVENTS + "A,10,1; A,10,1; A,30,1; A,40,0",
        {},
        "A 0-10 10-30 30-40 ! 10 10 30",
        "at one time each count (row 1)",
    ),
    "a failure with a PM": (
        EVENTS + "A,10,1; A,25,PM; A,25,1; A,40,1; A,45,0",
        {},
        "A 0-10 10-25 0-15 15-20 ! 10 25 15",
        "came before it (1)",
    ),
    "a column of PMs": (
        "id,time,status,PM; A,10,1,; A,25,1,x; A,40,1,no; A,45,0,yes; A,47,0,0",
        {},
        "A 0-10 10-25 0-15 15-20 0-2 ! 10 25 15",
        "'PM' marks a PM",
    ),
    "intervals": (
        INTERVALS + "A,30,40,; A,0,10,1; A,10,25,1; A,25,30,1",
        {},
        PLAIN,
        "running time from 'start' to 'stop'",
    ),
    "intervals with a PM": (INTERVALS + "A,0,10,1; A,10,25,1; A,25,30,PM; A,30,45,1; A,45,50,0", {}, CYCLES, "run on"),
    "intervals of age": (
        INTERVALS + "A,0,10,1; A,10,25,1; A,25,30,PM; A,0,15,1; A,15,20,0",
        {},
        "A 0-10 0-15 10-25 15-20 25-30 ! 10 15 25",
        "last PM",
    ),
    "two roundings": (
        INTERVALS + "A,0,10,1; A,9.999999999,25,1; A,25.000000001,30,1; A,30,40,0",
        {},
        PLAIN,
        "'0' is no event",
    ),
    "a gap": (GAP, {}, "A 0-10 10-25 35-40 40-50 ! 10 25 40", "!(20.0 % of the time), machines were not watched"),
    "ageing in a gap": (GAP, {"gaps": "ageing"}, "A 0-10 10-25 35-40 40-50 ! 10 25 40", "went on ageing"),
    "stopped in a gap": (GAP, {"gaps": "stopped"}, PLAIN, "stood still and did not age"),
    "long gaps, as told": (
        INTERVALS + "A,0,10,1; A,50,65,1; A,90,95,1; A,200,210,0",
        {"gaps": "stopped"},
        PLAIN,
        "3 gaps",
    ),
    "dates": (DATED + NEW + JANUARY + END, {}, PLAIN, "!age round the clock"),
    "weeks": (
        DATED + NEW + "A,2026-01-08,1; A,2026-01-22,1; A,2026-01-29,1; A,2026-02-05,0",
        {"unit": "weeks"},
        "A 0-1 1-3 3-4 4-5 ! 1 3 4",
        "!round the clock",
    ),
    "hours a day": (
        DATED + NEW + JANUARY + END,
        {"hours_per_day": 10},
        "A 0-100 100-250 250-300 300-400 ! 100 250 300",
        "by 10 h",
    ),
    "a date installed": (DATED + JANUARY + END, {"installed": date(2026, 1, 1)}, PLAIN, "watched from new"),
    "a column installed": (
        "id,date,status,installed;" + JANUARY.replace(";", ",;") + END + ",2026-01-01",
        {"installed": "2020-01-01"},
        PLAIN,
        "watched from new",
    ),
    "dated since and until": (
        DATED + NEW + JANUARY[:-1],
        {"since": "2026-01-05", "until": datetime(2026, 2, 10, 12)},
        "A 4-10 10-25 25-30 30-40.5 ! 10 25 30",
        "ends at 2026-02-10 12:00.",
    ),
    "to the log's last date": (
        DATED + NEW + JANUARY + "B,2026-02-01,new; B,2026-02-10,0",
        {},
        PLAIN + "; B 0-9 !",
        "!end with the log, on 2026-02-10. If",
    ),
    "age unknown before a PM": (
        DATED + "A,2025-11-03,1; A,2025-12-01,1; A,2026-01-01,PM;" + JANUARY + END,
        {},
        PLAIN,
        "!with 2 failures, is left out",
    ),
    "new where watching starts": (
        DATED + "A,2026-01-01,start;" + JANUARY + END,
        {},
        PLAIN,
        "!1 machine (A) is taken to be 0",
    ),
    "dated intervals": (
        INTERVALS
        + "A,2026-01-01,2026-01-11,1; A,2026-01-11,2026-01-26,1; A,2026-01-26,2026-01-31,1; A,2026-01-31,2026-02-10,0",
        {},
        PLAIN,
        "!taken to be 0",
    ),
    "failed on its first day": (
        DATED + "A,2026-01-01,1;" + NEW + JANUARY + END,
        {},
        PLAIN.replace("!", "! 0.5"),
        "put at 0.500 d",
    ),
    "failed in its first minute": (
        DATED + "A,@08:00,new; A,@08:00,1; A,@08:10,1; A,@08:30,1; A,@09:00,0".replace("@", "2026-01-01 "),
        {"unit": "min"},
        "A 0-10 10-30 30-60 ! 0.5 10 30",
        "put at 0.500 min",
    ),
    "failed in its first second": (
        DATED + "A,@00:00,new; A,@00:00,1; A,@00:10,1; A,@00:30,1; A,@01:00,0".replace("@", "2026-01-01 08:"),
        {"unit": "s"},
        "A 0-10 10-30 30-60 ! 0.5 10 30",
        "put at 0.500 s",
    ),
}


@pytest.mark.parametrize(("log", "options", "expected", "told"), READ.values(), ids=READ)
def test_a_log_gives_the_ages_worked_out_on_paper(log, options, expected, told):
    found = fit(log, **options)
    assert ages(found) == expected
    assert says(found.warnings if told.startswith("!") else found.assumptions, told.removeprefix("!"))


@pytest.mark.parametrize(
    ("name", "assumptions"),
    [
        ("events", 3),
        ("any order", 3),
        ("since the PM", 3),
        ("until", 4),
        ("intervals", 3),
        ("two roundings", 3),
        ("hours a day", 3),
    ],
)
def test_a_clear_log_gets_no_needless_remark(name, assumptions):
    found = fit(READ[name][0], **READ[name][1])
    assert len(found.assumptions) == assumptions and len(found.warnings) == 1 and "only 3 failures" in found.warnings[0]


def test_pms_and_time_watched_are_counted_and_a_replacement_is_no_pm():
    groups = [fit(READ[name][0]).groups["all"] for name in ("total clock", "replaced", "a gap")]
    assert [(group.pms, group.time_watched) for group in groups] == [(1, 50), (0, 50), (0, 40)]


@pytest.mark.parametrize(("last", "ended"), [("A,25,30,1", True), ("A,25,30,1; A,30,35,0", False)])
@pytest.mark.parametrize("clock", ["total", "since-pm"])
def test_a_failure_that_ends_the_intervals_is_not_counted_when_machines_are_compared(clock, last, ended):
    found = fit(INTERVALS + "B,0,30,0; A,0,10,1; A,10,25,1;" + last, clock=clock)
    # Against B's none, Pearson's statistic is A's count times B's hazard over A's.
    group = found.groups["all"]
    assert group.machines_alike.statistic == pytest.approx(2 if ended else 3 * (30 / 35) ** group.shape)


@pytest.mark.parametrize(("order", "expected"), [("day-first", "1 2 4"), ("month-first", "31 59 120")])
def test_dates_says_whether_the_day_or_the_month_comes_first(order, expected):
    log = DATED + "A,02/01/2026,1; A,03/01/2026,1; A,05/01/2026,1"
    found = fit(log, dates=order, installed="01/01/2026", until="07/01/2026")
    assert ages(found).endswith(f"-{6 if order == 'day-first' else 181} ! {expected}")


@pytest.mark.parametrize("options", [{}, {"time": "date"}])
def test_a_time_of_day_may_stand_beside_the_date(options):
    clocks = ["12:00 am", time(6), "12:30 PM", "1:45 p.m.", "20:00:36"]
    rows = [("A", clock, "2026-01-01", word) for clock, word in zip(clocks, ["new", 1, 1, 1, 0], strict=True)]
    found = shopworn.fit(events(*rows, columns=("id", "time", "date", "status")), unit="h", **options)
    assert ages(found) == "A 0-6 6-12.5 12.5-13.75 13.75-20.01 ! 6 12.5 13.75"


def test_a_change_of_time_zone_adds_no_age():
    log = DATED + "A,2026-03-29T01:00+01:00,1; A,2026-03-29T04:00+02:00,1; A,2026-03-29T05:00+02:00,1"
    found = fit(log, unit="h", installed="2026-03-29 00:00", until="2026-03-29T05:00+00:00")
    assert ages(found) == "A 0-1 1-3 3-4 4-6 ! 1 3 4"


def test_the_event_log_of_validate_is_read(tmp_path):
    scenario = shop([machine(scale=30.0)], [job("J", {"M1": 90}, {"M1": 70})])
    schedule = plan(("M1", 0, "J", 1), ("M1", 90), ("M1", 95, "J", 2))
    shopworn.validate(
        scenario, schedule, replications=2, engine="simpy", workers=1, suggestions=0, trace=0, out=tmp_path
    )
    (path,) = (path for path in tmp_path.rglob("*.csv") if "event" in path.read_text().partition("\n")[0])
    found = shopworn.fit(path, unit="min")
    group = found.groups["all"]
    assert (group.failures, group.pms, found.time_unit) == (path.read_text().count(",failure,"), 1, "min")
    assert group.time_watched == pytest.approx(160) and says(found.assumptions, "event log of the simulator")


TRACE = (
    "time,machine,event,job,age; 0,A,on,,0; 10,A,failure,J,10; 32,A,failure,J,25; 44,A,pm_start,,30; 49,A,pm_end,,0;"
)


def test_event_logs_of_several_replications_may_follow_one_another():
    found = fit(TRACE + "54,A,off,,5; 54,,done,J,; 0,A,on,,8; 7,A,failure,J,15; 19,A,off,,20")
    assert ages(found) == "A 0-5 0-10 8-15 10-25 15-20 25-30 ! 10 15 25"


SOUND = EVENTS + THREE + "A,40,0"
REFUSED = [
    (EVENTS + "A,30,PM; A,10,1; A,50,0", {}, "Give --clock since-pm, or --clock total"),
    (EVENTS + "A,25,1; A,10,1", {"clock": "since-pm"}, "no PM lies between them"),
    (SOUND, {"clock": "between", "until": 99}, "need times that count from new"),
    (SOUND, {"clock": "since-pm", "since": 1}, "need times that count from new"),
    (SOUND, {"clock": "sincepm"}, "'since-pm'"),
    (SOUND, {"gaps": "no"}, "--gaps: 'no' is not a choice"),
    (SOUND, {"dates": "iso"}, "--dates: 'iso' is not a choice"),
    (SOUND, {"hours_per_day": 24}, "the log's times are not dates"),
    (SOUND, {"hours_per_day": 24.5}, "not a number of hours in a day"),
    (SOUND, {"hours_per_day": 0}, "not a number of hours in a day"),
    (SOUND, {"since": 11}, "the failure is before --since"),
    (SOUND, {"since": 10}, "the failure is at --since"),
    (SOUND, {"since": -1}, "--since: -1 is not a time like the log's"),
    (SOUND, {"until": date(2026, 1, 1)}, "--until: 2026-01-01 is not a time like the log's"),
    (SOUND, {"installed": 12}, "before the machine was new"),
    (EVENTS + THREE[:-1], {"until": 29}, "it is after --until"),
    (SOUND + "; A,40,0", {}, "it repeats row 3"),
    (SOUND + "; A,50,1", {}, "after the end of the machine's observation, in row 3"),
    (SOUND + "; A,20,start", {}, "being watched already"),
    (SOUND + "; A,0,1", {}, "a failure at an age of 0"),
    (SOUND + "; A,-3,1", {}, "-3 cannot be an age"),
    (SOUND + "; B,1e16,0", {}, "1e+16 cannot be an age"),
    (GAP, {"since": 1}, "--since: the log's rows have their own start and stop"),
    (GAP, {"until": 99}, "--until: the log's rows have their own"),
    (GAP, {"clock": "between"}, "--clock: the log's rows have their own"),
    (GAP + "; A,45,60,0", {}, "it overlaps row 3"),
    (GAP + "; A,0,10,1", {}, "it overlaps row 0"),
    (GAP + "; A,70,60,0", {}, "before the row's start"),
    (GAP + "; A,60,60,1", {}, "no time in which it ran"),
    (INTERVALS + "A,10,12,1; A,50,51,1; A,90,95,PM; A,99,100,1", {}, "seem to be stoppages. Give --rows stops if"),
    ("id,start (h),stop (min),status; A,0,5,1", {}, "it is in min, and the log in h"),
    (INTERVALS + "A,2026-01-01,2026-01-02T00:00+01:00,1", {}, "only some columns have a time zone"),
    (DATED + JANUARY + END, {}, "ages are unknown"),
    (DATED + JANUARY + "A,2026-02-01,PM;" + END, {}, "with 3 failures, is left out"),
    (DATED + NEW + JANUARY + END, {"clock": "between"}, "dates, which never restart"),
    (DATED + NEW + JANUARY + END, {"unit": "cycles"}, "dates cannot be counted in 'cycles'"),
    (DATED + NEW + JANUARY + END, {"since": "soon"}, "--since: "),
    (DATED + "A,02/01/2026,1; A,03/01/2026,1", {}, "Give --dates day-first, or --dates month-first"),
    (DATED + "A,46023,1", {}, "dates saved as numbers"),
    ("id,timestamp,status; A,1767225600,1", {}, "dates saved as numbers"),
    ("id,date,time,status; A,2026-01-01,08:00,1; A,2026-01-02,noon,1", {}, "not a time of day"),
    (
        "id,date,status,installed; A,2026-02-01,1,2026-01-01; A,2026-03-01,1,2026-01-02",
        {},
        "differs from an earlier row of A",
    ),
    (TRACE + "54,A,off,,-1", {}, "it is not an age"),
]


@pytest.mark.parametrize(("log", "options", "cause"), REFUSED, ids=[case[2] for case in REFUSED])
def test_times_that_cannot_be_read_in_one_way_are_refused_with_the_cause(log, options, cause):
    assert cause in refusal(table(log), **options)


@pytest.mark.parametrize(
    ("rows", "refused"),
    [
        ("A,0,10,1; A,21,31,1; A,42,52,1", True),
        ("A,0,10,1; A,20,30,1; A,40,50,1", False),  # the rows cover half of the time
        ("A,0,10,1; A,10,20,1; A,90,95,1", False),  # only half of them follow a gap
        ("A,0,10,0; A,90,95,1; A,95,97,1; A,97,99,1; A,200,210,0; A,300,310,0", False),  # most gaps follow no event
    ],
)
def test_rows_seem_to_be_stoppages_only_if_long_gaps_follow_most_events(rows, refused):
    if refused:
        assert "seem to be stoppages" in refusal(INTERVALS + rows)
    else:
        assert says(fit(INTERVALS + rows).warnings, "between rows")


@pytest.mark.parametrize("rows", ["A,0,10,PM; A,0,9,1; A,0,8,1", "A,0,10,PM; A,0,5,1; A,6,8,1"])
def test_intervals_are_not_taken_for_ages_unless_they_chain_from_0_once_for_each_pm(rows):
    assert "it overlaps" in refusal(INTERVALS + rows)


def test_a_dated_log_says_nothing_of_clocks_or_of_times_between_failures():
    found = fit(DATED + JANUARY + "A,2026-01-05,1", installed="2026-01-01", clock="total")
    assert not says(found.assumptions, "Times ") and not says(fit(DATED + JANUARY + NEW[:-1]).warnings, "--clock")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A,0,5,new; A,5,15,1; A,15,30,1; A,30,35,1; A,35,45,0", "A 0-5" + PLAIN[1:]),
        ("A,5,5,new; A,9,15,1; A,15,30,1; A,30,35,1; A,35,45,0", PLAIN.replace(" 0-", " 4-")),
    ],
)
def test_a_first_interval_that_ends_in_a_new_machine_is_running_time_if_it_has_a_length(rows, expected):
    found = fit(INTERVALS + rows)
    assert ages(found) == expected and says(found.assumptions, "one running clock")
