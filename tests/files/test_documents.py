"""Our own JSON and TOML, the bundled shops, and writing files."""

import json
import os
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import scenarios
from scenarios.bundled import bundled
from scenarios.formats.json_toml import parse_json, parse_toml
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.shop import Frailty, Operation, Wear
from shopworn import read_plan, read_scenario, write_plan, write_scenario
from tests.files.helpers import TWO, TWO_PLAN, problems, refusal, written
from tests.shops import job, machine, shop

GONE = object()
GROUP = {"machines": ["M1"], "covariance": [[1, 1], [1, 1]]}


def edited(changes):
    """`TWO` as data, with a value for each path such as "jobs.0.due"."""
    data = scenario_to_data(TWO)
    for path, value in changes.items():
        *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
        holder = data
        for step in parents:
            holder = holder[step]
        holder[last] = value
        if value is GONE:
            del holder[last]
    return data


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format": GONE}, "format: the key is missing"),
        ({"format": "shopworn-plan/1"}, "format: it is 'shopworn-plan/1'"),
        ({"format": "shopworn-scenario/2"}, "format: this release reads 'shopworn-scenario/1', not"),
        ({"idle": "held"}, "unknown key 'idle'. It belongs under wear."),
        ({"jobs.0.crews": 1}, "job A: unknown key 'crews'. It belongs at the top level."),
        (
            {"wear": {"frailty": {"variance": 1, "shard": 1}}},
            "wear, frailty: unknown key 'shard'. The nearest known one is 'shared'",
        ),
        ({"wear": {"idle": "off"}}, "wear, idle: 'off' is not a choice. Use 'held', 'baseline' or 'paused'"),
        ({"machines.0.scale": 0}, "machine M1, scale: 0 is too small. Give more than 0"),
        ({"machines.0.age": -1}, "machine M1, age: -1 is too small. Give 0 or more"),
        ({"machines.0.pm_restores": 1.1}, "machine M1, pm_restores: 1.1 is too large. Give 1 or less"),
        ({"machines.0.age": float("nan")}, "machine M1, age: NaN is not a number"),
        ({"machines.0.age": True}, "machine M1, age: true or false makes no sense here"),
        ({"machines.0.age": "old"}, "machine M1, age: 'old' is not a number"),
        ({"crews": 1.5}, "crews: 1.5 is not a whole number"),
        ({"start": 5}, "start: 5 is not a date and time"),
        ({"start": "20270104"}, "start: '20270104' is not a date and time"),
        ({"machines": GONE}, "machines is missing"),
        ({"jobs": 5}, "jobs: 5 is not a list"),
        ({"jobs.0": 5}, "job 1: 5 is not a set of keys and values"),
        ({"jobs.1.id": GONE}, "job 2: id is missing"),
        ({"jobs.0.operations.1.times": GONE}, "job A, operation 2: times is missing"),
        ({"jobs.0.operations.1.times": [1]}, "job A, operation 2, times: [1] is not a set of keys and values"),
        ({"jobs.1.due": 5}, "job B: it has a due date but no price for lateness"),
        ({"jobs.0.operations.0.task": 0}, "job A, operation 1: its task and modes do not fit"),
        ({"jobs.1.beta": [1, 1], "jobs.1.conditions": [1]}, "job B, operation 1: it has 1 conditions but beta has 2"),
        (
            {"machines.1.beta": [-51], "jobs.1.conditions": [1]},
            "job B, operation 1: its conditions multiply the hazard by exp(-51)",
        ),
        (
            {"durations": {"pm": {"distribution": "gamma"}}},
            "durations, pm: gamma was given no parameter. Give exactly cv",
        ),
        (
            {"durations": {"pm": {"distribution": "triangular", "low": 1, "mode": 3, "high": 2}}},
            "durations, pm: low, mode and high are out of order",
        ),
        ({"wear": {"parameters": "drawn"}}, "wear, parameters: parameters are to be drawn, but"),
        ({"uncertainty": [GROUP, GROUP]}, "uncertainty 2: M1 is listed twice"),
        ({"uncertainty": [GROUP | {"machines": ["M9"]}]}, "uncertainty 1: there is no machine 'M9'"),
        *(
            ({"uncertainty": [GROUP | {"covariance": rows}]}, "uncertainty 1: the covariance is not")
            for rows in ([[1]], [[1, 0], [0]], [[1, 0.5], [0, 1]], [[1, 1.001], [1.001, 1]])
        ),
    ],
)
def test_one_fault_gives_one_message_with_its_place_and_cause(changes, words):
    assert refusal(read_scenario, edited(changes)).startswith(words)


def test_values_on_a_boundary_and_numpy_values_are_taken():
    changes = {"uncertainty": [GROUP], "jobs.1.beta": np.array([50.0]), "jobs.1.conditions": (1,), "jobs.1.id": 7.0}
    found = read_scenario(edited(changes | {"wear": {"frailty": {"variance": 0, "shared": True}}}))
    assert (found.jobs[1].id, found.jobs[1].beta, found.wear.frailty) == ("7", (50,), Frailty(0, shared=True))


def test_faults_of_form_of_value_and_of_names_are_told_together():
    changes = {"machines.0.shape": 0, "jobs.0.operations.0": "saw", "jobs.1.operations.0.times": {"M9": 1}}
    assert [problem.split(":")[0] for problem in problems(read_scenario, edited(changes))] == [
        "machine M1, shape",
        "job A, operation 1",
        "job B, operation 1",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"a": 1,\n}', "Remove the comma"),
        ('{"a": 1', "line 1, column 8: it is not valid JSON (Expecting ',' delimiter). The file ends too soon"),
        ("{// a\n}", "JSON has no comments"),
        ("{'a': 1}", "Use straight double quotes"),
        ('{"a" 1}', "Mend the syntax there"),
        ('{"id": "M", "a": 1, "a": 2}', "the entry with id 'M': the key 'a' is given twice (1 and 2)"),
        ('{"a": ' + "9" * 5000 + "}", "thousands of digits"),
        ("format = ", "it is not valid TOML"),
        ("Dear reader", "it is not a shop in any known format"),
    ],
    ids=lambda text: text[:20],
)
def test_wrong_syntax_is_explained_whatever_the_suffix(tmp_path, text, words):
    assert words in refusal(read_scenario, written(tmp_path / "shop.txt", text))


@pytest.mark.parametrize(
    ("parse", "nested"),
    [
        (parse_json, lambda n: "[" * n + '"[["' + "]" * n),
        (parse_toml, lambda n: "a=" + "[" * (n - 1) + "]" * (n - 1)),
        (parse_toml, lambda n: "a." * (n - 1) + "a=1"),
    ],
)
def test_nesting_ends_at_32(parse, nested):
    assert parse(nested(32), "f")
    assert "nested deeper than the limit of 32" in refusal(parse, nested(33), "f")


@pytest.mark.parametrize(
    ("activity", "words"),
    [
        ({"pm": True, "job": "A"}, "activity 1: it is not clearly an operation or a PM"),
        ({"job": "A"}, "activity 1: it is not clearly an operation or a PM"),
        ({"pm": True, "jobs": "A"}, "activity 1: unknown key 'jobs'. The nearest known one is 'job'"),
    ],
)
def test_a_wrong_activity_is_refused(activity, words):
    data = {"format": "shopworn-plan/1", "activities": [{"machine": "M1", "start": 0} | activity]}
    assert refusal(read_plan, data, TWO).startswith(words)


def test_a_plan_may_spell_ids_in_another_case():
    assert read_plan(json.loads(json.dumps(plan_to_data(TWO_PLAN)).lower()), scenario_to_data(TWO)) == TWO_PLAN


@pytest.mark.parametrize("name", ["tiny", "powertrain"])
def test_a_bundled_file_passes_the_checks_of_any_other(name):
    assert read_scenario(Path(scenarios.__file__).parent / "cases" / f"{name}.json") == bundled(name)


def test_what_is_no_shop_or_plan_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("powertrain-large").mkdir()
    large = read_scenario("powertrain-large")
    assert (large.name, len(large.machines), large.operation_count) == ("powertrain-large", 15, 108)
    assert "no such file or bundled scenario. The nearest known one is 'tiny'" in refusal(read_scenario, "tinny")
    assert refusal(read_scenario, "tiny.json") == "there is no such file. Check the path."
    assert "it cannot be read" in refusal(read_scenario, "x" * 300 + ".json")
    assert "Write ./tiny for yours" in refusal(read_scenario, str(written(Path("tiny"), "mine")))
    assert "a list is not a shop" in refusal(read_scenario, [])
    assert "a list is not a plan" in refusal(read_plan, [], TWO)


@pytest.mark.parametrize("suffix", [".json", ".TOML", ".xlsx"])
def test_rare_keys_and_awkward_names_read_back_the_same(tmp_path, suffix):
    first = Operation({"_x0041_": 0.1 + 0.2, "'=M": 2}, conditions=(), task=1, modes=(2, 1))
    scenario = shop(
        [machine("'=M", beta=(), pm_restores=0), machine("_x0041_", beta=(1, 2))],
        [job("007", first, Operation({"'=M": 1}, task=0, modes=(0,)), due=0, conditions=(1, 2))],
        start=datetime(2027, 1, 4, 6),
        wear=Wear(kijima=1, frailty=Frailty(0.5, shared=True)),
        crews=2,
        notes=("One.", "Two."),
    )
    write_scenario(scenario, tmp_path / f"shop{suffix}")
    assert read_scenario(tmp_path / f"shop{suffix}") == scenario


def test_what_cannot_be_written_truly_is_not_written(tmp_path):
    spaced = shop([machine("M ")], [job("A", {"M ": 1})])
    assert "cannot hold this shop exactly" in refusal(write_scenario, spaced, tmp_path / "a.xlsx")
    assert "End it in .json or .toml or .xlsx" in refusal(write_scenario, TWO, tmp_path / "a.csv")
    assert "crews: 0 is too small" in refusal(write_scenario, replace(TWO, crews=0), tmp_path / "a.json")
    assert problems(write_plan, TWO_PLAN, replace(TWO, jobs=TWO.jobs[:1]), tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())
    assert "is not a folder that can be written" in refusal(write_scenario, TWO, written(tmp_path / "a", "") / "b.json")


def test_only_an_unchanged_file_of_ours_and_of_the_same_kind_is_replaced(tmp_path):
    write_scenario(TWO, ours := tmp_path / "new" / "folder" / "a.json")
    write_scenario(replace(TWO, name="second"), ours)
    assert read_scenario(ours).name == "second"
    assert "is not a plan as Shopworn wrote it" in refusal(write_plan, TWO_PLAN, TWO, ours)
    (link := tmp_path / "link.json").symlink_to(ours)
    for path in (link, shutil.copy(ours, tmp_path)):
        assert "is not a scenario as Shopworn wrote it" in refusal(write_scenario, TWO, path)
    status = ours.stat()
    os.utime(written(ours, "edited"), ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "Move it away" in refusal(write_scenario, TWO, ours)


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left")

    write_scenario(TWO, path := tmp_path / "a.json")
    monkeypatch.setattr(os, "fsync", full)
    assert "cannot be written (No space left)" in refusal(write_scenario, replace(TWO, name="second"), path)
    assert (list(tmp_path.iterdir()), read_scenario(path)) == ([path], TWO)
