"""Which column is which, and what its words mean."""

import math

import pytest

import shopworn
from tests.fitting.logs import ages, events, fit, refusal, says, table, watched

PLAIN = "A 0-10 10-25 25-30 30-40 ! 10 25 30"


def log(header="id,time,status", row="A,{time},{word}", failure="1", end="0"):
    """One machine that fails at 10, 25 and 30, and is watched up to 40."""
    words = zip((10, 25, 30, 40), (failure, failure, failure, end), strict=True)
    return ";".join([header, *(row.format(time=time, word=word) for time, word in words)])


READ = {
    "other headers": (log("Asset ID,Running Hours,Event Type"), {}),
    "named headers": (log("a,b,c"), {"id": "a", "time": "b", "status": "c"}),
    "a named start": (
        "a,b,c,d; A,0,10,1; A,10,25,1; A,25,30,1; A,30,40,0",
        {"id": "a", "start": "b", "time": "c", "status": "d"},
    ),
    "id numbers the rows": (log("id,machine,time,status", "{time},A,{time},{word}"), {}),
    "a choice of times": (log("id,hours,cycles,status", "A,{time},7,{word}"), {"time": "hours"}),
    "a blank rival": (log("id,time,age,status", "A,,{time},{word}"), {}),
    "a stop beside a duration": ("id,start,end,hours,status; A,0,10,10,1; A,10,25,15,1; A,25,30,5,1; A,30,40,10,0", {}),
    "the state of a work order": (log("id,time,status,kind", "A,{time},closed,{word}", "breakdown", "end"), {}),
    "words": (log(failure="Broke Down", end="RETIRED"), {}),
    "yes and no": (log(failure="TRUE", end="FALSE"), {}),
    "a repair for a failure": (log(failure="repair"), {}),
    "censored": (log("id,time,censored", failure="0", end="1"), {}),
    "cens, as told": (log("id,time,cens", failure="0", end="1"), {"events": {"0": "failure", "1": "end"}}),
    "own words": (log(failure="Störung", end="-1"), {"events": {"störung": "Failure", "-1": "end"}}),
    "rows to ignore": (log() + "; A,12,repair; A,50,paint", {"events": {"repair": "ignore", "paint": "ignore"}}),
    "a blank with a meaning": (log(end=""), {"events": {"": "end"}}),
    "a date installed beside ages": (log("id,time,status,installed", "A,{time},{word},2020-01-01"), {}),
}


@pytest.mark.parametrize(("text", "options"), READ.values(), ids=READ)
def test_each_way_of_writing_a_log_gives_the_same_ages(text, options):
    assert ages(fit(text, **options)) == PLAIN


def test_a_csv_file_and_a_workbook_give_the_same(tmp_path):
    import pandas

    (tmp_path / "log.csv").write_text(log().replace(";", "\r\n").replace(",", ";"), encoding="utf-16")
    with pandas.ExcelWriter(tmp_path / "log.xlsx") as book:
        table("note; none").to_excel(book, sheet_name="About")
        table(log()).to_excel(book, sheet_name="Failure log")
    assert ages(shopworn.fit(tmp_path / "log.csv")) == ages(shopworn.fit(tmp_path / "log.xlsx")) == PLAIN


def test_times_alone_are_the_failures_of_one_machine():
    found = fit("time; 10; 25; 30", until=40)
    assert ages(found) == PLAIN.replace("A", "machine")
    assert says(found.warnings, "of one machine") and says(found.warnings, "every row is taken to be a failure")


def test_a_column_of_pms_needs_no_status():
    assert ages(fit("id,time,pm; A,5,1; A,15,0; A,30,0; A,35,0", until=45)) == "A 0-5" + PLAIN[1:]


def test_unused_columns_are_listed_but_not_blank_ones_or_row_numbers():
    found = fit(log("No,id,time,status,shift,note", "{time},A,{time},{word},2,"))
    assert says(found.assumptions, "These columns of the log are not used: shift. ")


def test_names_that_differ_in_case_or_spaces_are_one_machine():
    found = fit("id,time,status; Mill 1,10,1; MILL1,25,1; Mill 1,30,1; Mill 1,40,0")
    assert ages(found) == PLAIN.replace("A", "Mill 1") and says(found.assumptions, "'MILL1' is 'Mill 1'")


@pytest.mark.parametrize(("count", "named"), [(6, "(0, 1, 2, 3, 4 and 5)"), (7, "(0, 1, 2, 3, 4 and 2 more)")])
def test_an_id_that_only_numbers_the_rows_is_warned_of(count, named):
    found = shopworn.fit(events(*((id, 10 * id + 10, 1) for id in range(count))))
    assert says(found.warnings, "If column 'id' only numbers the rows") and says(found.assumptions, named)
    assert not says(found.warnings, "--until")


def test_the_column_of_groups_may_be_that_of_machines():
    text = log("asset,time,status")
    assert list(fit(text, by="asset").groups) == list(fit(text, by="asset", id="asset").groups) == ["A"]


def test_a_group_pools_its_machines_and_need_be_named_only_once_for_each():
    found = fit(
        "id,time,status,line; A,9,1,x; A,20,0,; B,5,1,y; B,7,1,; B,8,1,; B,9,0,; C,4,1,; C,8,1,x; C,12,PM,; C,15,0,",
        by="line",
    )
    assert {name: (g.machines, g.failures, g.pms, g.time_watched) for name, g in found.groups.items()} == {
        "x": (("A", "C"), 3, 1, 35),
        "y": (("B",), 3, 0, 9),
    }


@pytest.mark.parametrize(
    ("header", "given", "unit"),
    [
        ("time", None, None),
        ("time", "Hours", "h"),
        ("time", "km ", "km"),
        ("time (min)", None, "min"),
        ("hours", "h", "h"),
        ("cycles", None, "cycles"),
        ("cycles", "cycle", "cycle"),
    ],
)
def test_the_unit_comes_from_the_header_or_the_flag(header, given, unit):
    assert fit(log(f"id,{header},status"), unit=given).time_unit == unit


def loaded(*loads):
    """Machines with 2, 4, 6... failures in the same time, so that each beta is the log of a ratio of counts."""
    rows = [(*row, load) for k, load in enumerate(loads, 1) for row in watched([30, 80] * k, id=k)]
    return events(*rows, columns=("id", "time", "status", "load"))


@pytest.mark.parametrize(
    ("loads", "ratios"),
    [
        ((0, 0.5), {"load": 4}),
        (("no", "Yes"), {"load": 2}),
        (("Steel", "brass", "Wood"), {"load=brass": 2 / 3, "load=Steel": 1 / 3}),
    ],
)
def test_a_condition_is_a_number_yes_or_no_or_words(loads, ratios):
    found = shopworn.fit(loaded(*loads), conditions="load")
    assert found.groups["all"].beta == pytest.approx({name: math.log(ratio) for name, ratio in ratios.items()})
    assert says(found.assumptions, "The scale is for 'Wood'") == (len(ratios) > 1)


@pytest.mark.parametrize("loads", [(0, 1), ("no", "yes")])
def test_conditions_that_never_change_need_be_given_once(loads):
    text = loaded(*loads).astype(str)
    text.loc[text["status"] == "1", "load"] = ""
    found = shopworn.fit(text, conditions="load")
    assert found.groups["all"].beta["load"] == pytest.approx(math.log(2))
    assert sum("fills the blanks" in line for line in found.assumptions) == 1


def test_the_conditions_of_an_event_row_hold_up_to_it():
    found = fit(
        "id,time,status,load; A,0,new,; A,9,1,0; A,20,0,0; A,25,1,1; A,28,1,1; A,30,0,1; A,35,1,0",
        conditions="load",
        until=40,
    )
    assert ages(found) == "A 0-9 9-20 20-25 25-28 28-30 30-35 35-40 ! 9 25 28 35"
    assert found.groups["all"].history.values[:, 0].tolist() == [0, 0, 1, 1, 1, 0, 0]
    assert says(found.warnings, "Conditions change between the rows of A")


LOAD = {"conditions": "load"}
WORDS = "id,time,status,load,tool;" + ";".join(f"A,{k + 1},1,w{k},t{k % 3}" for k in range(51))
REFUSED = [
    ("id,time,status", {}, "a header but no rows"),
    (log("id,moment,status"), {}, "If it is 'moment', give --column time=moment"),
    (log(), {"time": "moment"}, "no column 'moment'"),
    (log(), {"time": "?"}, "no letter or digit"),
    (log(), {"time": "time", "conditions": "Time"}, "'Time' is named twice"),
    (log("thing,time,status"), {}, "If it is 'thing', give --column machine=thing"),
    (log("id,time,what"), {}, "give --column status=what"),
    (log("id,hours,cycles,status", "A,{time},7,{word}"), {}, "could be in column 'hours' or 'cycles'"),
    (log("id,hours,status"), {"unit": "min"}, "it is min, but column 'hours' is in h"),
    (
        log(failure="jam"),
        {},
        """'jam' is not a known event (in 3 rows). If it is a failure, give --events jam=failure""",
    ),
    (log(failure="-1"), {}, "what is meant by '-1' (3) and '0' (1)"),
    (log(end=""), {}, "row 3, column status: it has no value"),
    (log() + "; A,12,repair", {}, "or the repair of one that has its own row"),
    (log("id,time,cens"), {}, "programs differ"),
    (log(), {"events": {"1": "failur"}}, "'failur' is not a meaning"),
    (log("id,time,status,pm", "A,{time},{word},maybe"), {}, "neither yes nor no"),
    (log("id,time,status,line", "A,{time},{word},"), {"by": "line"}, "it has no value"),
    (log("id,time,status,hall", "A,{time},{word},{time}"), {"by": "hall"}, "differs from an earlier row of A"),
    ("id,time,status,load; A,1,1,0; A,2,1,1; A,3,1,", LOAD, "a condition has no value"),
    ("id,time,status,load; A,1,1,0; A,2,1,high", LOAD, "'high'"),
    ("id,time,status,load; A,1,1,-1e16", LOAD, "too large"),
    (log("id,time,status,load", "A,{time},{word},steel") + "; B,5,1,Steel", LOAD, "'load' never changes"),
    (WORDS, LOAD, "51 different words, and the limit is 50"),
    (WORDS.replace("w50", "w0"), {"conditions": "load,tool"}, "51 coefficients, and the limit is 50"),
]


@pytest.mark.parametrize(("text", "options", "cause"), REFUSED, ids=[case[2] for case in REFUSED])
def test_columns_that_cannot_be_read_in_one_way_are_refused_with_the_cause(text, options, cause):
    assert cause in refusal(text, **options)


@pytest.mark.parametrize(("rows", "warned"), [("A,10,1; B,25,1; C,30,1", True), ("A,10,1; B,25,1; B,30,1", False)])
def test_three_rows_are_enough_to_doubt_the_id(rows, warned):
    assert says(fit("id,time,status;" + rows).warnings, "No two rows are of one machine") == warned
