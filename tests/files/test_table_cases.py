"""One small file for each kind of table that plants keep, with its right result."""

import math

import pytest

import shopworn
from scenarios.changeovers import Changeovers
from scenarios.feasibility import violations
from scenarios.formats.read import Inputs
from shopworn import read_plan, read_scenario
from tests.commands import run_command
from tests.files.helpers import refusal, routes, written
from tests.shops import DATA, plan

CASES = DATA / "tables"
LOTS = [[{"saw": 600}, {"mill": 900}], [{"saw": 200}]]
SMALL = [[{"saw": 7}, {"mill": 9}], [{"saw": 6}]]


def read(name, **options):
    return read_scenario(CASES / name, **options)


def noted(scenario, words):
    return any(words in note for note in scenario.notes)


def labels(scenario):
    return [[scenario.operation_label(j.id, n + 1) for n in range(len(j.operations))] for j in scenario.jobs]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        (
            "machine-list.csv",
            {},
            [[{"L1": 30, "L2": 30}, {"F1": 20, "F2": 20}], [{"L1": 25, "L2": 25}, {"G1": 10}], [{"L2": 40, "L3": 40}]],
        ),
        ("machine-list-brackets.csv", {}, [[{"1": 30, "2": 30}, {"3": 20}], [{"1": 25}, {"2": 10, "3": 10}]]),
        ("unit-column.csv", {}, [[{"saw": 120}, {"mill": 45}], [{"saw": 90}]]),
        ("quantity.csv", {"columns": {"time_per_piece": "run time"}}, LOTS),
        ("quantity.csv", {"columns": {"time": "run time"}}, [[{"saw": 2}, {"mill": 3}], [{"saw": 4}]]),
        ("per-piece.csv", {}, LOTS),
        ("op-code-and-sequence.csv", {}, [[{"saw": 20}, {"mill": 30}, {"paint": 5}], [{"mill": 25}]]),
        ("no-op-column.csv", {}, SMALL),
        ("german.csv", {}, [[{"Säge": 7.5}, {"Fräse": 9}]]),
        ("wide.csv", {}, [[{"M1": 7, "M2": 9}, {"M2": 4, "M3": 6}], [{"M1": 5, "M3": 8}]]),
        ("two-matrices.xlsx", {}, [[{"1": 7}, {"2": 9}], [{"2": 6}, {"1": 4}]]),
        ("taillard.txt", {}, [[{"M1": 7}, {"M3": 9}, {"M2": 4}], [{"M2": 6}, {"M1": 8}, {"M3": 5}]]),
        (
            "taillard-bare.txt",
            {},
            [[{"M1": 7}, {"M3": 9}, {"M2": 4}, {"M4": 3}], [{"M2": 6}, {"M1": 8}, {"M3": 5}, {"M4": 2}]],
        ),
        ("hhmm.csv", {"clock": "h:mm"}, [[{"saw": 90}, {"mill": 45}]]),
        ("hhmm.csv", {"clock": "m:ss"}, [[{"saw": 1.5}, {"mill": 0.75}]]),
        ("gbk-names.csv", {}, [[{"车床": 5}, {"铣床": 7}], [{"磨床": 4}]]),
        ("machine-count", {}, [[{"saw 1": 20, "saw 2": 20}]] * 2),
    ],
)
def test_routes(name, options, expected):
    assert routes(read(name, **options)) == expected


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (
            "formulas-not-calculated.xlsx",
            "column repair_cost: its formula has no saved result (likewise rows 3, 4, 5). Open",
        ),
        (
            "quantity.csv",
            "Give --column 'time_per_piece=run time' for a piece, or --column 'time=run time' for the lot",
        ),
        ("hhmm.csv", "could be h:mm or m:ss"),
    ],
)
def test_a_question_is_asked_once(name, words):
    assert words in refusal(read, name)


@pytest.mark.parametrize(
    ("name", "expected", "note"),
    [
        ("op-id-and-sequence.csv", [["OP-A1", "OP-A2"], ["OP-B1"]], ""),
        ("op-name.csv", [["cut", "bend"], ["bend"]], ""),
        ("op-o1.csv", [["O1", "O2"], ["O1"]], ""),
        ("op-gap.csv", [["1", "2", "4"], ["1"]], "ranked by their numbers"),
        ("op-inserted.csv", [["0010", "0012", "0020"], ["0010"]], "ranked by their numbers"),
        ("op-code-and-sequence.csv", [["30", "10", "20"], ["10"]], "in the order of the column sequence"),
        ("no-op-column.csv", [["1", "2"], ["1"]], "in the order of the rows"),
    ],
)
def test_operations_keep_their_names_in_plans_and_messages(name, expected, note, tmp_path):
    found = read(name)
    assert labels(found) == expected and noted(found, note)
    steps = [(job.id, n, next(iter(op.times))) for job in found.jobs for n, op in enumerate(job.operations, 1)]
    serial = plan(*((on, 100 * index, job, n) for index, (job, n, on) in enumerate(steps)))
    for suffix in ("xlsx", "csv"):
        shopworn.write_plan(serial, found, path := tmp_path / f"plan.{suffix}")
        assert read_plan(path, found) == serial
    assert [line.split(",")[2] for line in path.read_text().splitlines()[1:]] == [x for own in expected for x in own]
    numbered = "".join(f"\n{a.machine},{a.job},{a.operation},{a.start}" for a in serial)
    assert read_plan(written(path, f"machine,job,operation,start{numbered}"), found) == serial
    assert f"operation {expected[0][0]} of" in refusal(read_plan, shopworn.Plan(serial.activities[1:]), found)


def test_gantt_exports():
    shop = read("gantt/shop.csv")
    expected = plan(("saw", 0, "A", 1), ("mill", 0, "B", 1), ("mill", 7, "A", 2), ("saw", 7, "B", 2))
    assert read_plan(CASES / "gantt/plan.csv", shop) == read_plan(CASES / "gantt/plotly.csv", shop) == expected
    assert "column duration: operation 1 of A lasts 14 here, but 7" in refusal(read_plan, CASES / "gantt/dur.csv", shop)


def test_what_lies_between_operations():
    assert [job.after for job in read("predecessor-id.csv").jobs] == [(), ("A",)]
    assert [job.after for job in read("assembly.txt").jobs] == [(), (), ("J1", "J2")]
    assert [op.transfer for job in read("move-time.csv").jobs for op in job.operations] == [1.5, 0, 0.5]


def test_setups_and_families():
    found = read("setup-family.csv")
    assert [job.family_of(1) for job in found.jobs] == ["red", "blue"] and noted(found, "no changeover times")
    between = Changeovers(read("setup-names.csv")).between
    assert [between(*key).time for key in (("saw", None, "A.1"), ("mill", None, "A.2"), ("saw", "A.1", "B.1"))] == [
        60,
        45,
        60,
    ]
    between = Changeovers(read("setups.fjs")).between
    assert (between("M1", "J1.1", "J2.1").time, between("M1", "J2.1", "J1.1").time) == (2, 4)
    assert between("M2", "J1.2", "J1.1").time == 1 and between("M1", None, "J1.1") is None


def test_machines():
    assert [machine.ready for machine in read("machine-count").machines] == [90, 90]
    found = [(m.shape, m.scale, m.repair_time, m.pm_time) for m in read("failure-file").machines]
    assert found == [(2, 300, 40, 6), (3, 200, 55, 9)]
    numbered = read("by-number/shop.fjs", maintenance=CASES / "by-number/wear.csv")
    assert [machine.scale for machine in numbered.machines] == [40, 55]


def test_a_number_is_the_files_own_also_where_it_counts_from_0(tmp_path):
    shop, wear = written(tmp_path / "a.jsp", "1 3\n0 5 1 6 2 7"), written(tmp_path / "wear.csv", "machine,age\n1,40")
    assert [machine.age for machine in read_scenario(shop, maintenance=wear).machines] == [0, 40, 0]


@pytest.mark.parametrize("defaults", [{}, {"shape": 1}, {"shape": 4, "scale": 9}])
def test_the_scale_gives_the_mtbf_at_the_shape_in_use(defaults):
    found = read("mtbf", defaults=defaults)
    assert [m.scale * math.gamma(1 + 1 / m.shape) for m in found.machines] == pytest.approx([5000, 8000])
    assert [m.repair_time for m in found.machines] == [40, 55]
    assert noted(found, "does not tell the shape") == (not defaults)


def test_priorities_and_due_dates():
    first, second = read("priority").jobs
    assert second.tardiness_cost == pytest.approx(10 * first.tardiness_cost)
    assert read("overdue.csv").jobs[0].due == -60
    found = read("due-date.csv", defaults=(start := {"start": "2027-03-15T06:00"}))
    assert [job.due for job in found.jobs] == [-6, 18] and noted(found, "--default due_time=24:00")
    assert [job.due for job in read("due-date.csv", defaults=start | {"due_time": "24:00"}).jobs] == [18, 42]


def test_an_operation_of_no_duration_occupies_no_machine():
    shop, path = read("zero/shop.csv"), CASES / "zero/plan.csv"
    assert read_plan(path, shop).on("saw") == plan(("saw", 0, "A", 1), ("saw", 3, "B", 2)).activities
    run, found = Inputs().pair(shop, path)
    assert not violations(run, found) and [a.start for a in found] == [0, 0, 3, 3]
    early = plan(("saw", 0, "A", 1), ("mill", 0, "B", 1), ("saw", 2, "B", 2), ("mill", 3, "B", 3))
    with pytest.raises(shopworn.InputError, match="starts before operation 1 of B ends"):
        read_plan(early, shop)


def test_an_encoding_settles_any_doubt():
    assert not noted(read("gbk-names.csv", encoding="gbk"), "encoding")
    assert read("gbk-names.csv", encoding="cp949").machines[0].id == "车床".encode("gbk").decode("cp949")


def test_convert_shows_how_each_column_was_read(tmp_path):
    flag = "--column 'time_per_piece=run time'"
    status, printed, _ = run_command(f"convert {CASES / 'quantity.csv'} {tmp_path / 'a.json'} {flag}")
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert status == 0 and "operations run time time for a piece, times the quantity" in lines
    assert "operations work center machine" in lines and any(line.startswith("A 20 mill: 900") for line in lines)
