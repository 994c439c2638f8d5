"""The rules that hold for all tables: tried hints, nothing dropped in silence, and a column read as a whole."""

import pickle
from datetime import datetime

import openpyxl
import pytest

import shopworn
from scenarios.errors import Problem
from scenarios.formats.moment import read_moment
from scenarios.formats.tables import Column, Reading, read_table
from scenarios.formats.tables.reading import as_field, left_out
from scenarios.formats.tables.trials import asking_once
from scenarios.questions import answer, answering_command
from shopworn import InputError, read_plan, read_scenario
from tests.files.field_shops import DATED, WORK, saved, times
from tests.files.helpers import problems, refusal, workbook, written
from tests.files.hints import by_the_one_command, every_ending

LIVES = [Column("hours"), Column("event"), Column("count", required=False)]


def asked(read, tmp_path):
    path = written(tmp_path / "t.csv", "lower,upper,other\n1,2,3")

    def reader(reading):
        table = read_table(path, [Column(name, required=False) for name in ("begin", "end")], reading=reading)
        read(table)
        table.check()

    return problems(asking_once, Reading(), reader)


def test_an_answer_that_leads_to_a_refusal_is_not_given(tmp_path):
    def read(table):
        if not table.has("end"):
            table.ask(None, "", "no end", *(answer("", as_field("end", title)) for title in ("other", "upper")))
        elif table.title("end") == "other":
            table.problems.append(Problem("", "these are no ends", "Mend them"))

    assert asked(read, tmp_path) == ["row 1: no end. Give --column end=upper."]


def test_a_column_is_not_left_out_if_another_is_then_read_as_something_else(tmp_path):
    def read(table):
        table.uses["lower"] = "a bound" if "upper" in table.others or table.has("end") else "the life"
        for title in {"upper", "other"} & set(table.others):
            table.ask(
                None,
                title,
                "it is unknown",
                *[answer("", as_field("end", title))] * (title == "upper"),
                answer("", left_out(title)),
            )

    assert sorted(asked(read, tmp_path)) == [
        "row 1, column other: it is unknown. Give --ignore-column other.",
        "row 1, column upper: it is unknown. Give --column end=upper.",
    ]


def test_questions_of_every_step_come_in_one_message_with_one_command(tmp_path):
    tables = {
        "operations": "job,cell,ptime / A,saw,1:30 / A,mill,0:20",
        "jobs": "job,due,release / A,20270305,2027-03-01",
    }
    with pytest.raises(InputError) as error:
        read_scenario(folder := saved(tables, tmp_path))
    assert answering_command(error.value, ["shopworn", "compare", "shop"]).endswith(
        "shopworn compare shop --column machine=cell --column time=ptime --read due=dates --clock h:mm "
        "--default start=2027-03-01T00:00"
    )
    shop, _ = by_the_one_command(read_scenario, folder)
    assert (times(shop), shop.jobs[0].due) == ([90, 20], 4 * 1440)
    assert pickle.loads(pickle.dumps(error.value)).problems == error.value.problems


@pytest.mark.parametrize(
    "text",
    [
        "hours\tevent\t\tcount\n200\tfailure\t3\n400\tend\t40",
        "hours,,event,count\n200,failure,3\n400,end,40",
        "hours\tevent\t\tcount\n200\tfailure\t3\n400\tend\t\t40",
        "hours event count\n200 failure 3\n400 end 40",
        "Bearings on test\n  Hours (h)   Event     Count\n        200   failure       3\n        400   end          40",
    ],
)
def test_columns_that_are_lined_up_keep_their_headers(text, tmp_path):
    table = read_table(written(tmp_path / "t.txt", text), LIVES)
    assert (table.numbers("hours"), table.numbers("count"), table.problems) == ([200, 400], [3, 40], [])


def test_figures_under_no_header_are_asked_about_but_row_numbers_are_not(tmp_path):
    table = read_table(written(tmp_path / "t.csv", ",hours,event,,count\n7,200,failure,3,\n2,400,end,40,"), LIVES)
    assert "Give --column 'count=unnamed 4' if it is count" in refusal(table.check)
    assert "no header" in refusal(read_scenario, saved("job,machine,time, / A,saw,3,12 / B,saw,4,15", tmp_path))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"machines": "machine,hourly cost / lathe,80 / drill,40"}, "it looks like costs"),
        (
            {"jobs": "job,fine if late,lateness charge x / cap,1,9 / lid,1,9"},
            "--column 'tardiness_cost=lateness charge x'",
        ),
        ({"operations": "job,machine,time,distribution / cap,saw,5,normal"}, "it looks like a law of chance"),
        ({"jobs": "job,status / cap,Q7 / lid,open"}, "not known whether rows that are Q7 count"),
        ({"maintenance schedule": "machine,start,end / lathe,100,200"}, "--table 'closed=maintenance schedule.csv'"),
        ({"machines": "machine,shift start,shift end / lathe,6:00,14:00 / drill,,"}, "on which days"),
        ({"machines": "machine,efficiency / lathe,0.8 / drill,90"}, "0.8 % cannot be an efficiency"),
        (DATED | {"shifts": "days,from,to / Sa-Di,06:00,14:00"}, "Give --read days=french if it is Sat-Sun, or"),
        (
            DATED | {"demand": "job,every / cap,100", "settings": DATED["settings"] + " / horizon,46630"},
            "saved as numbers",
        ),
        (DATED | {"machines": "machine,ready / lathe,46447.25 / drill,"}, "if 46447.25 is 2027-03-01 06:00"),
        ({"jobs": "job,due,damages per day / cap,1,9 / lid,1,9"}, "--column 'tardiness_cost=damages per day'"),
        (DATED | {"shifts": "days,from,to,working / Mon,6:00,14:00,yes / Sat,6:00,14:00,no"}, "--read no=skip"),
        ("job,machine,time,basis / A,M1,5,per lot / A,M2,5,per piece", "for a piece in some rows only"),
        ("job,seq,machine,time,parallel / A,1,M1,5,yes / A,1,M2,5,yes", "--read seq=parallel"),
        ("job,seq,operation name,machine,time / A,1,cut,M1,5 / A,1,bend,M2,5", "--read seq=parallel"),
    ],
)
def test_what_could_change_the_answer_gets_a_question(tables, message, tmp_path):
    spelling = tables if isinstance(tables, str) else {"operations": WORK} | tables
    assert message in refusal(read_scenario, saved(spelling, tmp_path))


def test_a_law_is_known_by_its_cells_and_cannot_be_left_out(tmp_path):
    machines = "machine,type,shape,scale / lathe,lognormal,0.5,400 / drill,weibull,2,900"
    ((shop, _),) = every_ending(read_scenario, saved({"operations": WORK, "machines": machines}, tmp_path))
    assert shop.components_of("lathe")[0].law == "lognormal"


@pytest.mark.parametrize("dates", ["270302 / lid,270315", "02032027 / lid,15032027", "3022027 / lid,3152027"])
def test_dates_of_digits_alone(dates, tmp_path):
    shop, _ = by_the_one_command(read_scenario, saved(DATED | {"jobs": f"job,due / cap,{dates}"}, tmp_path))
    assert [job.due for job in shop.jobs] == [1440 - 360, 14 * 1440 - 360]


def test_a_table_that_is_not_used_is_listed_whatever_its_name(tmp_path):
    workbook(tmp_path / "prices.xlsx", a=[["x"]])
    shop = read_scenario(
        saved({"operations": WORK, "holiday plan": "who,week / Ann,31", "floor plan": "hall,area / A,9"}, tmp_path),
        ignore_tables="holiday plan",
    )
    assert "These files are not used: floor plan.csv, prices.xlsx." in shop.notes


@pytest.mark.parametrize("due", ["due (min) / cap,46447 / lid,46449", "due / cap,43200 / lid,86400"])
def test_long_times_that_are_no_dates_stay_times(due, tmp_path):
    assert read_scenario(saved(DATED | {"jobs": f"job,{due}"}, tmp_path)).jobs[0].due in (46447, 43200)


def test_now_is_not_taken_as_minutes_if_it_looks_like_a_date(tmp_path):
    shop = read_scenario(saved(DATED, tmp_path))
    assert "Write 2027-03-02T06:00:00 for that date" in refusal(read_moment, "--now", "46448.25", shop)
    assert "Write 2027-03-02 for" in refusal(read_moment, "--now", 20270302, shop)
    assert [read_moment("--now", value, shop) for value in ("46448min", "2 d", 43200)] == [46448, 2880, 43200]


def test_a_plan_with_dates_saved_as_numbers(tmp_path):
    shop = read_scenario(saved(DATED, tmp_path))
    rows = "machine,job,operation,start\nlathe,cap,1,46447.25\nlathe,lid,1,46447.29167\ndrill,cap,2,46447.5"
    plan, _ = by_the_one_command(read_plan, written(tmp_path / "p.tsv", rows), shop)
    assert [activity.start for activity in plan] == [0, 60, 360]


def test_a_unit_in_a_cells_number_format_counts(tmp_path):
    rows = [["job", "machine", "time", "due", "penalty"], ["A", "saw", 1.5, 2, 480], ["A", "mill", 20, 2, 480]]
    book = openpyxl.load_workbook(path := workbook(tmp_path / "shop.xlsx", operations=rows))
    formats = {
        "C2": '0.0 "h"',
        "C3": r"0\ \m\i\n",
        "D2": '0 "days"',
        "D3": '0 "days"',
        "E2": '0 "€/day"',
        "E3": '0 "€/day"',
    }
    for cell, code in formats.items():
        book["operations"][cell].number_format = code
    book.save(path)
    shop = read_scenario(path)
    assert (times(shop), shop.jobs[0].due, shop.jobs[0].tardiness_cost) == ([90, 20], 2880, pytest.approx(1 / 3))


def test_an_answer_that_fits_nothing_is_refused(tmp_path):
    assert "no column or value 'due' can be read as 'dates'" in refusal(
        read_scenario, saved(WORK, tmp_path), read_as={"due": "dates"}
    )


def test_a_workbook_of_ours_is_not_asked_about(tmp_path):
    shop = shopworn.ShopBuilder(start=datetime(2027, 3, 1), calendar="c").calendar("c", ("Mon", "06:00", "02:00"))
    shopworn.write_scenario(shop := shop.machine("M").job("A", {"M": 5}, due=46448).build(), tmp_path / "s.xlsx")
    assert read_scenario(tmp_path / "s.xlsx").calendars == shop.calendars


def test_a_row_of_units_is_a_part_of_the_header(tmp_path):
    shop = read_scenario(saved("job,machine,time,due / ,,[h],days / A,saw,1.5,2", tmp_path))
    assert (shop.time_unit, times(shop), shop.jobs[0].due) == ("h", [1.5], 48)


def test_a_name_that_is_also_a_unit_is_no_row_of_units(tmp_path):
    table = read_table(written(tmp_path / "t.csv", "calendar,base\ndays,\npress,days"), [Column("calendar")])
    assert table.texts("calendar") == ["days", "press"]
