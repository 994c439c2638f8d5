"""The table reader: bytes to text, text to cells, cells to values."""

import zipfile
from datetime import UTC, date, datetime, time, timedelta

import pandas
import pytest

from scenarios.formats import limits
from scenarios.formats.decoding import decode
from scenarios.formats.tables import Column, csv_file, csv_text, read_table
from scenarios.formats.tables.names import Names
from tests.files.helpers import problems, refusal, workbook, written

COLUMNS = [Column("id", ("name", "label")), Column("x", required=False)]


@pytest.fixture
def table(tmp_path):
    return lambda content: read_table(written(tmp_path / "t.csv", content), COLUMNS)


@pytest.fixture
def cells(table):
    return lambda *cells, title="x", mark="\t": table(
        f"id{mark}{title}\n" + "".join(f'r{mark}"{cell}"\n' for cell in cells)
    )


@pytest.mark.parametrize(
    ("texts", "mark", "values"),
    [
        (["1,250", "2,5"], "\t", [1.25, 2.5]),
        (["1,250", "2.5"], "\t", [1250, 2.5]),
        (["1,250"], ";", [1.25]),
        (["1.250"], ",", [1.25]),
        (["1.234,5", "1 234,5", "1’234.5", "1,23,456.5"], "\t", [1234.5, 1234.5, 1234.5, 123456.5]),
        (["€ 5", "5 EUR", "-$5", "−5", "50%", "1,5e3", "５", "'7"], "\t", [5, 5, -5, -5, 0.5, 1500, 5, 7]),
        (["n/a", "-", "NULL", "3"], "\t", [None, None, None, 3]),
    ],
)
def test_numbers(cells, texts, mark, values):
    found = cells(*texts, mark=mark)
    assert (found.numbers("x", required=False), found.problems) == (values, [])


def test_another_column_settles_the_decimal_mark_and_the_order_of_a_date(table):
    assert table("id\tx\n2,5\t1,250").numbers("x") == [1.25]
    assert table("id,x\n03/31/2027,01/02/2027").moments("x") == [datetime(2027, 1, 2)]
    assert table("id,x\nr,01/02/2027").moments("x", anchor=date(2027, 2, 1)) == [datetime(2027, 2, 1)]


@pytest.mark.parametrize(
    ("texts", "moment"),
    [
        (["2027-03-04T05:06:07.5"], datetime(2027, 3, 4, 5, 6, 7, 500_000)),
        (["04.03.2027", "4 Mar 2027", "March 4th, 2027", "2027年3月4日", "Thu, 4-Mar-27"], datetime(2027, 3, 4)),
        (["3/3/69 12:30 am", "2069-03-03 00:30"], datetime(2069, 3, 3, 0, 30)),
        (["3/3/70 12 pm", "03/3/1970 12:00"], datetime(1970, 3, 3, 12)),
        (["13/03/2027 1 p.m.", "03/13/2027 13:00"], datetime(2027, 3, 13, 13)),
        (["2027-03-04 05:00 UTC", "2027-03-04 07:00+02:00"], datetime(2027, 3, 4, 5, tzinfo=UTC)),
    ],
)
def test_dates(cells, texts, moment):
    assert cells(*texts).moments("x") == [moment] * len(texts)


@pytest.mark.parametrize(
    ("getter", "texts", "words"),
    [
        ("numbers", ["1,250"], "'1,250' could be 1.25 or 1250. Write it as 1250, or with one more decimal as 1.2500"),
        ("numbers", ["5 min"], "'5 min' is not a number"),
        ("numbers", ["1,000.5e3"], "'1,000.5e3' is not a number"),
        ("numbers", ["."], "'.' is not a number"),
        ("numbers", ["1e999"], "it is not a finite number"),
        ("numbers", ["n/a"], "it has no value"),
        ("texts", ["#REF!"], "the cell shows #REF!"),
        ("moments", ["01/02/2027"], "'01/02/2027' could be 1 February 2027 or 2 January 2027"),
        ("moments", ["2027-02-30"], "'2027-02-30' is not a date"),
        ("moments", ["2027-02-03 5"], "'2027-02-03 5' is not a date"),
        ("moments", ["2027-02-03 13:00 pm"], "'2027-02-03 13:00 pm' is not a date"),
        ("moments", ["2027-02-03 0:10 am"], "'2027-02-03 0:10 am' is not a date"),
        ("moments", ["3.2.207"], "'3.2.207' is not a date"),
        ("moments", ["2027-02-03 05:00", "2027-02-03 05:00Z"], "it has no time zone, but other rows do"),
    ],
)
def test_a_cell_that_gives_no_one_value_is_named_with_its_cause(cells, getter, texts, words):
    found = cells(*texts)
    getattr(found, getter)("x")
    assert refusal(found.check).startswith(f"row 2, column x: {words}")


@pytest.mark.parametrize(
    ("title", "cell", "unit", "value"),
    [
        ("x (h)", 2, "min", 120),
        ("X in days", 2, "Hrs.", 48),
        ("x [in weeks]", 2, "d", 14),
        ("x_sec", 90, "min", 1.5),
        ("x (optional)", 2, "min", 2),
        ("x (shift)", 2, "shift", 2),
        ("x (h)", "25:01:30", "min", 1501.5),
    ],
)
def test_durations_come_in_the_shops_unit(cells, title, cell, unit, value):
    found = cells(cell, title=title)
    assert (found.durations("x", unit), found.problems) == ([value], [])


@pytest.mark.parametrize(
    ("title", "unit", "words"), [("x (kg)", "h", "'kg' is not a known unit"), ("x (h)", "shift", "cannot be converted")]
)
def test_a_unit_that_cannot_be_converted_is_refused(cells, title, unit, words):
    (found := cells(2, title=title)).durations("x", unit)
    assert words in refusal(found.check)


def test_ids_survive_what_spreadsheets_do_to_them(table):
    assert table('id\n1.0\n="007"\n\u200bNA\xa0\n\'=A1\n# remark\nid\n').texts("id") == ["1", "007", "NA", "=A1"]
    assert table("id\n1.0\n1.1").texts("id") == ["1.0", "1.1"]
    names = Names(["007", "Mill A", "ab", "AB", "0"])
    assert list(map(names.find, ["7.0", "mill  a", "AB", "Ab", "00", "70"])) == ["007", "Mill A", "AB", None, "0", None]


def test_the_earliest_name_of_a_column_counts_and_a_repeat_must_agree(table):
    found = table("Label|Name|x|x|Load (kg)\na|b|1|1|5")
    assert (found.texts("id"), found.others, found.find("load")) == (["b"], ("Label", "x", "Load (kg)"), "Load (kg)")
    assert "column x: two columns have this name" in refusal(table, "id,x,x\na,1,2")
    (found := table("id,y,y\na,1,2")).cells("y")
    assert "column y: two columns have this name" in refusal(found.check)


def test_a_header_may_lie_under_49_rows_of_titles(table):
    assert table("title\n" * 49 + "id,x\na,1").texts("id") == ["a"]
    assert "there is no column 'id'" in refusal(table, "title\n" * 50 + "id,x\na,1")
    assert refusal(table, "title\na,b\n1,2").startswith(
        "row 2: there is no column 'id'. Add it, or rename one of those found (a, b)"
    )


@pytest.mark.parametrize(("last", "rows"), [("Summe;3,5", 2), ("Total;3,6", 3), ("c;3,5", 3)])
def test_only_a_labelled_true_sum_is_a_row_of_totals(table, last, rows):
    found = table(f"id;x\na;1\nb;2,5\n{last}")
    assert (len(found), found.notes) == (rows, ("A row of totals is left out: row 4.",) * (rows == 2))


def test_quotes_and_widths(table):
    assert table('id,x\n"a,b" ,1').texts("id") == ["a,b"]
    assert refusal(table, 'id,x\na,1\n"b,2\nc,3').startswith("row 3: a quoted cell does not end")
    assert refusal(table("sep=,\nid,x\na,1,5\nb,2,").check).startswith("row 3: it has 3 cells, but the header has 2")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode_needs_no_note(encoding):
    assert decode("id,x\r\r\nSäge\r\n中\r\x1a".encode(encoding), "f") == ("id,x\nSäge\n中\n", ())


@pytest.mark.parametrize(
    ("text", "page"), [("Säge für 5€", "cp1252"), ("Токарный станок, фрезерный станок, сверлильный", "cp1251")]
)
def test_a_code_page_is_guessed_aloud_unless_a_known_name_settles_it(text, page):
    content, (note,) = decode(text.encode(page), "in/f.csv")
    assert content == text and note.startswith(f"f.csv does not state its encoding and was read as {page}, which gives")
    assert decode("Łoże".encode("cp1250"), "f", ["Łoże"]) == ("Łoże", ())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("ä\nö\n".encode() + b"\xe4", "line 3: it is UTF-8 text, but is damaged"),
        (b"\xff\xfea\x00b", "line 1: it is UTF-16 text, but is damaged"),
        (b"abc\x00def", "it is not a text file"),
        (b"", "it is empty"),
        (b"\n \n", "it is empty"),
        (b"\xd0\xcf\x11\xe0", "it is an old-style (.xls) or password-protected workbook"),
        (b"PK\x03\x04", "it is not a sound .xlsx workbook"),
    ],
)
def test_a_file_that_holds_no_table_says_why(table, content, words):
    assert refusal(table, content).startswith(words)


def test_a_cell_merged_downwards_counts_in_each_of_its_rows_and_no_other(tmp_path):
    rows = [[], [None, "id", "x", "y"], [None, "a", 1], [None, None, 2], [None, None, 3, 4], [None, None, 5]]
    found = read_table(workbook(tmp_path / "t.xlsx", ["B3:B5", "C3:D3", "F9:F12"], data=rows), COLUMNS)
    assert found.texts("id", required=False) == ["a", "a", "a", None]
    assert (found.numbers("x"), found.numbers("y", required=False)) == ([1, 2, 3, 5], [None, None, 4, None])


def test_a_broken_cell_does_not_pass_for_a_blank_nor_a_date_for_a_name(tmp_path):
    rows = [["id", "x"], [date(2027, 1, 2), True], ["b", "#DIV/0!"], ["c", "=1+1"]]
    found = read_table(workbook(tmp_path / "t.xlsx", data=rows), COLUMNS)
    found.texts("id"), found.numbers("x", required=False)
    assert [problem.split(". ")[0] for problem in problems(found.check)] == [
        "sheet data, row 2, column id: it is a date or time (2027-01-02), which a spreadsheet may have made of a name",
        "sheet data, row 2, column x: True is not a number",
        "sheet data, row 3, column x: the cell shows #DIV/0!",
        "sheet data, row 4, column x: its formula has no saved result",
    ]


def test_the_sheet_is_found_by_its_name_else_by_its_header(tmp_path):
    sheets = {"cover": [["hello"]], "one": [["id"], ["a"]]}
    assert read_table(workbook(tmp_path / "t.xlsx", **sheets), COLUMNS).texts("id") == ["a"]
    path = workbook(tmp_path / "t.xlsx", **sheets, Two=[["id"], ["b"]])
    assert read_table(path, COLUMNS, sheets=["two"]).texts("id") == ["b"]
    assert "could be on sheet one or Two. Name the right one 'log'" in refusal(
        read_table, path, COLUMNS, sheets=["log"]
    )
    assert "the workbook is empty" in refusal(read_table, workbook(tmp_path / "t.xlsx"), COLUMNS)
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("a", "b")
    assert "an archive, but not an .xlsx" in refusal(read_table, tmp_path / "t.zip", COLUMNS)


def test_a_dataframe_keeps_its_types_and_its_labels():
    frame = pandas.DataFrame({"id": [1.0, " b "], "x": [timedelta(hours=2), time(1, 2, 3, 500_000)]}).set_index("id")
    found = read_table(frame, COLUMNS)
    assert (found.texts("id"), found.durations("x", "s")) == (["1", "b"], [7200, 3723.5])
    assert found.place(0, "x") == "row 1.0, column x"
    assert "a list is not a table" in refusal(read_table, [], COLUMNS)


def test_the_limits_are_those_of_the_manual_and_hold_to_the_unit(table, tmp_path, monkeypatch):
    assert (limits.FILE_BYTES, limits.UNPACKED_BYTES, limits.SHEET_CELLS) == (64 << 20, 256 << 20, 20_000_000)
    limits.check_size("f", machines=5000, operations=200_000)
    assert "5,001 machines" in refusal(limits.check_size, "f", machines=5001)
    assert "200,001 operations" in refusal(limits.check_size, "f", operations=200_001)
    monkeypatch.setattr(limits, "SHEET_CELLS", 54)
    wide = [["id", *[None] * 25, "x"], ["a"]]
    assert len(read_table(workbook(tmp_path / "t.xlsx", data=wide), COLUMNS)) == 1
    assert "span 3 rows and 27 columns" in refusal(
        read_table, workbook(tmp_path / "t.xlsx", data=[*wide, [1]]), COLUMNS
    )
    assert len(table("id,x\n" + "a,1\n" * 26)) == 26
    assert "more cells than the limit of 54" in refusal(table, "id,x\n" + "a,1\n" * 26 + "\n")
    monkeypatch.setattr(limits, "FILE_BYTES", 4)
    assert len(table("id\na")) == 1
    assert "larger than the limit" in refusal(table, "id\nab")


def test_csv_has_exact_numbers_safe_text_and_a_mark_only_beyond_ascii():
    assert csv_text([[-1.0, 0.1 + 0.2, None, "-1", " +x", "'=x", "'x"]]) == "-1,0.30000000000000004,,'-1,' +x,''=x,'x\n"
    assert (csv_file([["a"]]), csv_file([["ä"]])) == (b"a\n", b"\xef\xbb\xbf\xc3\xa4\n")
