"""Logs as plants keep them: each layout against spells worked out on paper, and each hint followed to its fit."""

import json
import random
import re
from pathlib import Path

import pandas
import pytest

import shopworn
from benchmarks.unlike_machines import FLEETS, warned
from tests.commands import run_command
from tests.files.test_mutations import mutated
from tests.fitting.logs import ages, crow, fit, refusal, says, table

LOGS = Path(__file__).parents[1] / "data" / "logs"


def sample(name, **options):
    return shopworn.fit(LOGS / f"{name}.csv", **options)


@pytest.mark.parametrize(
    ("name", "options", "shape", "scale"),
    [
        ("stops-with-changeovers", {}, 2.70, 83.6),
        ("state-log", {}, 2.71, 76.1),
        ("codes-minus-one", {"events": {"-1": "failure", "1": "pm"}}, 4.29, 614.5),
        ("two-pms-one-day", {}, 2.67, 97.5),
        ("only-breakdowns", {"installed": "2025-01-01"}, 1.90, 132.5),
        ("blank-asset", {"events": {"building": "ignore"}}, 1.98, 91.9),
        ("backslash-quote", {}, 1.98, 91.9),
        ("one-row-each", {}, 4.10, 1299.6),
    ],
)
def test_a_sample_gives_its_figures(name, options, shape, scale):
    group = sample(name, **options).groups["all"]
    assert (round(group.shape, 2), round(group.scale, 1)) == (shape, scale)


def test_a_row_with_no_asset_is_counted():
    assert says(sample("blank-asset").warnings, "no machine is named: 1 row (row 3)")


def test_beside_an_unknown_code_every_code_is_asked_about():
    path = LOGS / "codes-minus-one.csv"
    assert "--events '-1=?,1=?,0=?'" in refusal(path)
    assert "--events '1=?'" in refusal(path, events={"-1": "failure"})


def test_machines_that_fell_silent_are_named_and_may_be_watched_to_their_last_rows():
    message = refusal(LOGS / "retired-early.csv")
    assert "A (2021-01-22) and B (2022-06-06) stop long before" in message and "--until last" in message
    group = sample("retired-early", until="last").groups["all"]
    assert (group.shape, group.scale) == crow([100, 173, 223, 264, 300, 331, 360, 387] * 3, 387, cycles=3)
    assert sample("retired-early", until="2023-10-19").groups["all"].shape == pytest.approx(0.75, abs=0.005)


def test_like_machines_are_not_said_to_differ_and_unlike_ones_are():
    assert not says(sample("identical-machines").warnings, "machines differ")
    assert warned(FLEETS["70 alike, with an end row after it"], 20, 0) <= 0.05
    assert warned(FLEETS["8 that differ, to the end"], 20, 0) >= 0.25


def test_the_stops_of_one_machine_are_its_failures():
    # Each age is the hours since New Year, less the 3, 20 and 1.5 of the stops before.
    found = sample("one-machine-stops", installed="2025-01-01", unit="h")
    assert ages(found).endswith("! 1064 3586 4807.5 5654.5")
    assert found.groups["all"].repair_time[:2] == (4, pytest.approx((3 + 20 + 1.5 + 16) / 4))


@pytest.mark.parametrize("options", [{}, {"component": "part"}])
def test_each_part_has_its_own_history(options):
    found = sample("components", **options)
    assert ages(found) == "Mill: spindle 0-164 164-221 ! 164 221; Mill: pump 0-50 50-92 92-102 0-84 84-105 ! 50 92 84"
    assert list(sample("components", by="component", **options).groups) == ["pump"]
    assert sample("components", by="machine", **options).groups["Mill"].failures == 5
    assert "several parts together" in refusal(LOGS / "components.csv", into="tiny", by="machine", **options)


def test_a_name_in_wide_letters_is_one_machine_and_an_unreadable_duration_is_unknown():
    found = fit("id,age (h),status,downtime (min); A1,10,1,30; Ａ１,25,1,unknown; A1.,30,1,90")
    assert found.groups["all"].machines == ("A1",) and found.groups["all"].repair_time[:2] == (2, 1)
    assert says(found.warnings, "taken to be unknown (row 1")


def test_years_as_numbers_need_installed():
    assert "--installed" in refusal(LOGS / "decimal-years.csv")
    assert ages(sample("decimal-years", installed=2019)).endswith("! 0.2 0.7 1.4 2.6 4.8")


def hours(text):
    """A log in which @N is N hours into 2026."""
    return re.sub(r"@(\d+)", lambda n: str(pandas.Timestamp(2026, 1, 1) + pandas.Timedelta(hours=int(n[1]))), text)


def summary(found):
    """Failures' ages, the time watched, and the repair times, all in hours."""
    history = found.groups["all"].history
    rounded = [[round(float(x), 6) for x in row] for row in (sorted(history.failure_age), history.lengths["repair"])]
    return rounded[0], round(found.groups["all"].time_watched, 6), rounded[1]


# New after a PM at 2. It fails at 102, 254 and 310 for 2, 4 and 3 hours, has a changeover of 2, and is seen up to 413.
RIGHT = [100, 250, 300], 400, [2, 4, 3]
SPANS = "@0,@2,PM; @102,@104,F; @254,@258,F; @280,@282,C; @310,@313,F; @413,@413,C"
STATES = (
    "@0,@2,PM; @2,@102,R; @102,@104,F; @104,@254,R; @254,@258,F; @258,@280,R; @280,@282,C; @282,@310,R; "
    "@310,@313,F; @313,@413,R"
)


def log(header, rows, **words):
    words = {"F": "breakdown", "C": "changeover", "R": "running"} | words
    rows = re.sub(r"\b(F|C|R|PM)\b", lambda word: words.get(word[1], word[1]), rows)
    return hours(";".join([header, *(f"A,{row.strip()}" for row in rows.split(";"))]))


HEADER = "machine,start,end,reason"
LASTING = "@0,2,PM; @102,2,F; @254,4,F; @280,2,C; @310,3,F; @413,0,C"
CLOCKS = (
    "machine,date,start time,end time,reason; A,2026-01-01,00:00,02:00,PM; A,2026-01-05,06:00,08:00,fault;"
    "A,2026-01-11,14:00,18:00,fault; A,2026-01-12,23:00,01:00,setup; A,2026-01-13,22:00,01:00,fault"
)
SAME = {
    "stops": (log(HEADER, SPANS), {}),
    "stops in any order": (log(HEADER, ";".join(reversed(SPANS.split(";")))), {}),
    "a stop that a shift splits": (log(HEADER, SPANS.replace("@254,@258,F", "@254,@256,F; @256,@258,F")), {}),
    "two orders for one stop": (log(HEADER, SPANS + "; @255,@257,F; @0,@1,PM"), {}),
    "a stop with no end": (log(HEADER, SPANS.replace("@413,@413", "@413,")), {}),
    "a repair with its own row": (
        log(HEADER, SPANS.replace("@254,@258,F", "@254,@255,F; @255,@258,repair")),
        {"events": {"repair": "repair"}},
    ),
    "times of day, past midnight": (CLOCKS, {"until": hours("@413")}),
    "a time of day as the start": (CLOCKS.replace("start time", "time"), {"until": hours("@413")}),
    "a start and a duration": (log("machine,start,duration (h),reason", LASTING), {}),
    "a duration with no unit": (log("machine,start,duration,reason", LASTING), {"duration_unit": "h"}),
    "a time and a downtime": (log("machine,timestamp,downtime_hours,reason", LASTING), {"rows": "stops"}),
    "a catch-all": (log(HEADER, SPANS, F="belt torn"), {"events": {"*": "failure"}}),
    "a pattern": (log(HEADER, SPANS, F="BD belt", C="lunchtime"), {"events": {"bd*": "failure", "*": "stopped"}}),
    "named columns": (log("a,b,c,d", SPANS), {"columns": {"machine": "a", "start": "b", "end": "c", "status": "d"}}),
    "a column left out": (log(HEADER + ",failures", SPANS.replace(";", ",7;") + ",7"), {"ignore_columns": "failures"}),
    "a cancelled order": (log(HEADER + ",status", SPANS.replace(";", ",closed;") + ",open; @50,,PM,cancelled"), {}),
    "German": (log("Anlage,Beginn,Ende,Grund", SPANS, F="Stoerung", C="Rüsten", PM="Wartung"), {}),
    "French": (log("Équipement,Début,Fin,Motif", SPANS, F="Panne", C="Nettoyage", PM="Préventif"), {}),
    "Spanish": (log("Maquina,Inicio,Fin,Tipo", SPANS, F="Avería", C="Limpieza", PM="Preventivo"), {}),
    "Chinese": (log("设备编号,开始时间,结束时间,类型", SPANS, F="故障", C="换型", PM="保养"), {}),
    "states": (log(HEADER, STATES), {}),
    "states with idle time": (log(HEADER, STATES.replace("@2,@102,R", "@2,@50,R; @50,@102,idle")), {}),
    "states with a gap": (log(HEADER, STATES.replace("@280,@282,C;", "")), {}),
    "states that begin down": (log(HEADER, STATES.replace("@0,@2,PM", "@2,@2,F")), {}),
    "changes of state": (log("machine,timestamp,state", re.sub(r",@\d+", "", STATES) + "; @413,C"), {}),
    "states in hours": (log(HEADER, STATES.replace("@", "")), {}),
    "stops in hours": (log(HEADER, SPANS.replace("@", "")), {"rows": "stops"}),
}


@pytest.mark.parametrize(("text", "options"), SAME.values(), ids=SAME)
def test_each_way_of_logging_downtime_gives_the_same(text, options):
    assert summary(fit(text, unit="h", **options)) == RIGHT


FAILURES = hours("asset,failure date,what; A,@102,pump; A,@252,pump; A,@302,pump; A,@352,belt")
PMS = hours("machine,pm date,comp; A,@2,pump; A,@202,belt; A,@402,pump")


def test_failures_and_pms_may_be_in_two_files_or_on_two_sheets(tmp_path):
    table(FAILURES).to_csv(tmp_path / "f.csv", index=False)
    table(PMS).to_csv(tmp_path / "p.csv", index=False)
    line = f"fit --failures {tmp_path}/f.csv --pms {tmp_path}/p.csv --unit h --json"
    assert "--component comp" in run_command(line)[2]
    group = json.loads(run_command(line + " --component what,comp --by component")[1])["groups"]["pump"]
    assert (group["shape"], group["scale"]) == crow([100, 250, 300], 400)
    with pandas.ExcelWriter(tmp_path / "log.xlsx") as book:
        table(FAILURES).to_excel(book, sheet_name="Failures", index=False)
        table(PMS).to_excel(book, sheet_name="PMs", index=False)
    assert summary(shopworn.fit(tmp_path / "log.xlsx", unit="h", ignore_columns="comp"))[:2] == (
        [50, 100, 100, 150],
        400,
    )


def test_files_that_cover_different_times_are_asked_about():
    failures = table(hours("asset,date;" + ";".join(f"A,@{1000 + 10 * k}" for k in range(12))))
    early, late = (table(hours(f"asset,date; A,@{first}; A,@{last}")) for first, last in ((0, 1115), (995, 2000)))
    assert "Give --since" in refusal(None, failures=failures, pms=early)
    assert "Give --until" in refusal(None, failures=failures, pms=late)
    assert summary(shopworn.fit(failures=failures, pms=early, since=hours("@995"), unit="h"))[1] == 120
    assert summary(shopworn.fit(failures=failures, pms=late, until=hours("@1115"), unit="h"))[1] == 120
    assert "none of the other file's" in refusal(None, failures=failures, pms=early.assign(asset="B"))


# A log of three failures, the flags given, the hint that its refusal must hold, and the time that is then watched.
HINTS = [
    ("id,start,stop,status; A,10,12,1; A,27,28,1; A,33,35,1", "", "--rows stops", 30),
    ("id,start,stop,status; A,0,10,1; A,24,25,1; A,29,30,1", "", "--rows running", 12),
    ("hours; 25; 10; 30", "", "--rows lifetimes", 65),
    ("hours; 10; 15; 5", "", "--clock between", 30),
    ("id,tbf; A,10; A,15; A,25", "", "--clock between", 50),
    (
        "id,date,event; a,2026-01-11,failure; b,2026-01-21,failure; c,2026-01-31,failure; d,2026-02-10,end",
        "--installed 2026-01-01",
        "--until last",
        100,
    ),
    (
        hours("id,start,fixed,event; A,@10,@12,fault; A,@27,@28,fault; A,@33,@35,fault"),
        "--installed 2026-01-01 --unit h",
        "--column end=fixed",
        30,
    ),
    ("id,hours,status; X,10,1; X,12,0; X,25,1; X,30,1", "", "--rows lifetimes", 77),
    ("age,event,qty; 10,1,2; 25,1,1; 40,0,3", "", "--column count=qty", 165),
    ("id,km run,status; A,10,1; A,25,1; A,30,1", "", "--column 'time=km run'", 30),
    ("press,age,status; A,10,1; A,25,1; B,30,1", "", "--column machine=press", 55),
    ("bay,age,status; x,10,1; x,25,1; y,30,1", "", "--ignore-column bay", 30),
    ("id,age,f; A,10,1; A,25,1; A,30,1; A,40,0", "", "--column status=f", 40),
    ("id,age,what; A,10,belt; A,25,belt; A,30,seal", "", "--events '*=failure'", 30),
    ("plant,id,age,status; x,A,10,1; y,A,25,1; x,A,30,1", "", "--column site=plant", 55),
    ("id,age,status; A,10,fault; A,11,repair; A,25,fault; A,30,fault", "", "--events repair=repair", 30),
    (
        "id,day of stop,minutes,event; A,2026-01-11,50,1; A,2026-01-26,20,1; A,2026-01-31,5,1",
        "--installed 2026-01-01",
        "--column 'time=day of stop' --column duration=minutes",
        30,
    ),
]


@pytest.mark.parametrize(("text", "flags", "hint", "watched"), HINTS, ids=[case[2] for case in HINTS])
def test_a_hint_leads_to_the_right_fit(text, flags, hint, watched, tmp_path):
    table(text).to_csv(path := tmp_path / "log.csv", index=False)
    status, _, err = run_command(f"fit {path} {flags}")
    assert status == 2 and hint in " ".join(err.split())
    group = json.loads(run_command(f"fit {path} {flags} {hint} --json")[1])["groups"]["all"]
    assert (group["failures"], group["time_watched"]) == (3, pytest.approx(watched))


def test_machines_that_are_older_than_their_log_are_not_watched_from_new():
    text = "id,date,event;" + ";".join(f"A,2026-0{month}-15,failure" for month in range(1, 7))
    assert "give --since too" in refusal(text)
    assert "Give --since" in refusal(text, installed="2016-01-01")
    assert fit(text, installed="2016-01-01", since="2026-01-01", until="2026-06-25").groups["all"].time_watched == 175
    assert "too narrow a band" in refusal(text, installed="2016-01-01", since="2026-01-01", until="2026-07-01")


def test_units_that_never_fail_twice_are_asked_about():
    text = "id,date,event;" + ";".join(f"U{k},2026-01-{k + 2:02},failure" for k in range(25))
    assert "--until last" in refusal(text, installed="2026-01-01")
    assert fit(text, installed="2026-01-01", until="last").groups["all"].time_watched == sum(range(1, 26))


REFUSED = [
    ("id,age,status; A,10,1; ,25,1; ,30,1; B,5,1", {}, "as with merged cells"),
    ("id,age,status,failures; A,10,1,2; A,25,1,1", {}, "a row may stand for several"),
    ("id,age,running; A,10,1; A,25,0", {"status": "running"}, "--events '1=?,0=?'"),
    ("id,age,state; A,10,1; A,25,0", {}, "--events '1=?,0=?'"),
    ("id,age,status; A,5,PM; A,5,PM; A,7,1; A,7,1; A,9,1; A,9,1", {}, "failures may be in the log twice"),
    ("id,age,status,line; B,1,1,; A,2,1,; C,3,1,", {"by": "line"}, "it has no value for B, A and C"),
    (log(HEADER, STATES, R="ok"), {}, "Give --rows states if"),
    (log(HEADER, SPANS), {"by": "component"}, "Name it with --component"),
    (log(HEADER, SPANS), {"component": "parts"}, "there is no column 'parts'"),
    (log(HEADER, SPANS), {"columns": {"machin": "machine"}}, "The nearest known one is 'machine'"),
    (log(HEADER, SPANS), {"ignore_columns": "colour"}, "there is no column 'colour'"),
    (None, {}, "there is no log of failures"),
]


@pytest.mark.parametrize(("text", "options", "cause"), REFUSED, ids=[case[2] for case in REFUSED])
def test_what_may_change_the_fit_is_asked_about_once(text, options, cause):
    assert cause in (message := refusal(text, **options)) and "problems" not in message


@pytest.mark.parametrize(
    "name", ["stops-with-changeovers", "state-log", "one-row-each", "components", "only-breakdowns", "two files"]
)
def test_a_mutated_log_is_read_or_refused(name, tmp_path):
    path, rng, refused = tmp_path / "log.csv", random.Random(name), 0
    options = {"log": path, "installed": "2025-01-01" if name == "only-breakdowns" else None}
    if name == "two files":
        name, options = "only-breakdowns", {"failures": path, "pms": table("machine,date; Kiln,2025-01-01")}
    for _ in range(60):
        path.write_bytes(mutated((LOGS / f"{name}.csv").read_bytes(), rng))
        try:
            json.dumps(shopworn.fit(**options).summary(), allow_nan=False)
        except shopworn.InputError as error:
            refused += 1
            assert not re.search(r"[\0-\t\v-\x1f]", str(error))
    assert 10 < refused < 60


def test_the_question_that_an_answer_would_raise_comes_in_the_same_message():
    message = refusal("id,age,cause; A,10,belt; A,25,routine check")
    assert "--column status=cause" in message and "--events 'belt=?,routine check=?'" in message
