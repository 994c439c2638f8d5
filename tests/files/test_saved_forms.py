"""A table as people save it gives the clean file's result, or a message that names the cause."""

import csv
import io
from dataclasses import replace

import openpyxl
import pytest

import shopworn
from scenarios.formats.sheets.template import TABLES
from shopworn import InputError

RENAMED = {"Saw": "Säge", "Grinder": "Schleifmaschine für Öl", "Shaft": "Gehäuse"}
CLEAN = {name: [[RENAMED.get(cell, cell) for cell in row] for row in rows] for name, rows in TABLES.items()}


def text(rows, delimiter=",", comma=False, newline="\n"):
    buffer = io.StringIO()
    cells = ([str(c).replace(".", ",") if comma and isinstance(c, float) else c for c in row] for row in rows)
    csv.writer(buffer, delimiter=delimiter, lineterminator=newline).writerows(cells)
    return buffer.getvalue()


def totals(rows):
    sums = [
        sum(column) if all(isinstance(c, int | float) for c in column) else "" for column in zip(*rows[1:], strict=True)
    ]
    return [["Total", *sums[1:]]] if any(sums) else []


FORMS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: text(rows, "\t", newline="\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda rows: text(rows).encode("utf-16-le"),
    "windows-1252": lambda rows: text(rows).encode("cp1252"),
    "semicolons and decimal commas": lambda rows: text(rows, ";", comma=True).encode(),
    "sep line": lambda rows: ("sep=;\n" + text(rows, ";")).encode(),
    "old mac line ends": lambda rows: text(rows, newline="\r").encode(),
    "headers in title case": lambda rows: text(
        [[f" {c.replace('_', ' ').title()} " for c in rows[0]], *rows[1:]]
    ).encode(),
    "title above": lambda rows: text([["Week 12, line 3"], [], *rows]).encode(),
    "empty rows": lambda rows: text([rows[0], [""] * len(rows[0]), *rows[1:], [], []]).encode(),
    "extra column": lambda rows: text([[*rows[0], "Remarks"], *([*row, "ok, checked"] for row in rows[1:])]).encode(),
    "whole numbers as floats": lambda rows: text(
        [[float(c) if isinstance(c, int) else c for c in r] for r in rows]
    ).encode(),
    "row of totals": lambda rows: text([*rows, *totals(rows)]).encode(),
    "columns reversed": lambda rows: text([row[::-1] for row in rows]).encode(),
}


def read(folder, save=lambda rows: text(rows).encode(), **changed):
    folder.mkdir(exist_ok=True)
    for name, rows in (CLEAN | changed).items():
        (folder / f"{name}.csv").write_bytes(save(rows))
    scenario = shopworn.read_scenario(folder)
    return replace(scenario, notes=()), shopworn.read_plan(folder / "plan.csv", scenario)


@pytest.mark.parametrize("form", FORMS)
def test_each_saved_form_gives_the_clean_result(tmp_path, form):
    assert read(tmp_path / "saved", FORMS[form]) == read(tmp_path / "clean")


def test_a_workbook_with_titles_and_other_sheet_names_gives_the_clean_result(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in CLEAN.items():
        sheet = book.create_sheet(name.upper())
        for row in [["Plant 2"], [], *([None, *row] for row in rows)]:
            sheet.append(row)
    book.save(tmp_path / "shop.xlsx")
    scenario = shopworn.read_scenario(tmp_path / "shop.xlsx")
    assert (replace(scenario, notes=()), shopworn.read_plan(tmp_path / "shop.xlsx", scenario)) == read(
        tmp_path / "clean"
    )


def test_ids_are_the_same_as_numbers_and_as_text(tmp_path):
    (tmp_path / "shop.csv").write_text("job,operation,machine,time\n1,1,1.0,5\n1.0,2,2,6\n", encoding="utf-8")
    (tmp_path / "plan.csv").write_text("machine,job,operation,start\n1,1.0,1.0,0\n2.0,1,2,5\n", encoding="utf-8")
    scenario = shopworn.read_scenario(tmp_path / "shop.csv")
    assert [(a.machine, a.job) for a in shopworn.read_plan(tmp_path / "plan.csv", scenario)] == [("1", "1"), ("2", "1")]


def test_units_in_headers_are_converted(tmp_path):
    header = [f"{name} (h)" if name == "scale" else name for name in CLEAN["machines"][0]]
    assert read(tmp_path, machines=[header, *CLEAN["machines"][1:]])[0].machines[0].scale == 420 * 60


def test_all_errors_are_reported_at_once_with_their_places(tmp_path):
    machines, operations = [list(r) for r in CLEAN["machines"]], [list(r) for r in CLEAN["operations"]]
    machines[2][2], operations[3][2], operations[5][3] = "long", "Mill C", -4
    with pytest.raises(InputError) as error:
        read(tmp_path, machines=machines, operations=operations)
    places = sorted(problem.place for problem in error.value.problems)
    assert len(places) == 3
    for place, parts in zip(
        places, [("machines", "3", "scale"), ("operations", "4", "machine"), ("operations", "6", "time")], strict=True
    ):
        assert all(part in place for part in parts)


def test_a_number_that_could_be_read_two_ways_is_refused(tmp_path):
    (tmp_path / "shop.csv").write_text("job\toperation\tmachine\ttime\nA\t1\tM\t1,250\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"row 2.*time.*1,250"):
        shopworn.read_scenario(tmp_path / "shop.csv")


def test_a_plan_that_leaves_no_room_for_a_column_of_setup_times_is_refused(tmp_path):
    operations = [[*CLEAN["operations"][0], "Setup time"], *([*row, 5] for row in CLEAN["operations"][1:])]
    with pytest.raises(InputError, match=r"its changeover to Gehäuse\.1 takes 5"):
        read(tmp_path, operations=operations)
