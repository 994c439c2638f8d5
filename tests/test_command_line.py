import json
import shlex
import subprocess
import sys

import pytest

import shopworn
from shopworn.cli import COMMANDS
from tests.commands import run_command
from tests.shops import DATA, EXAMPLES

PLAN = shlex.quote(str(DATA / "plan-with-pm.json"))
QUICK = "--effort 0.02 --replications 20"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_command_is_a_public_function_and_every_public_name_exists():
    assert all(callable(getattr(shopworn, name)) for name in COMMANDS)
    assert all(getattr(shopworn, name) is not None for name in shopworn.__all__)


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from shopworn.cli import build; build(); print({'numpy', 'pydantic', 'rich'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("line", "key"),
    [
        (f"compare tiny --policies periodic:interval=20,left-shift {QUICK}", "policies"),
        (f"validate powertrain {PLAN} --replications 20 --suggestions 0", "risk"),
        ("plan tiny --out plan.xlsx --policy right-shift --time-limit 0.5", "simulated"),
        (f"intervals powertrain --plan {PLAN}", "machines"),
        (f"stress powertrain --plan {PLAN} --vary scale=0.8,1 idle=paused --replications 20", "stress"),
        (f"tune tiny --vary interval=20,30 {QUICK}", "tuning"),
        (f"fit {EXAMPLES / 'failure-log.csv'} --conditions load,speed", "groups"),
        (f"convert {EXAMPLES / 'shop.fjs'} shop.toml --default shape=2", "files"),
        ("init", "files"),
    ],
)
def test_json_is_all_that_is_printed(line, key):
    status, out, _ = run_command(f"{line} --json")
    assert status == 0 and json.loads(out)[key]
    status, out, _ = run_command(line)
    assert status == 0 and out.strip() and not out.startswith("{")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compare gone.json", "gone.json"),
        ("compare powertrian", "'powertrain'"),
        ("compare tiny --policies nothing", "no such policy"),
        ("compare tiny --replications 0", "--replications"),
        ("compare tiny --workers 0", "--workers"),
        ("compare tiny --seed -1", "--seed"),
        ("compare tiny --engine fast", "--engine"),
        ("compare tiny --engine compiled", "react=false"),
        ("compare tiny --planner robust:react=true", "the planner has no option"),
        ("compare tiny --precision 5", "5%"),
        ("compare tiny --select-best 0", "--select-best"),
        ("compare tiny --select-best 5 --plans 2", "one plan"),
        ("compare tiny --resume", "--out"),
        ("compare tiny --scheduler nonsense://", "scheduler"),
        (f"validate tiny {PLAN}", "there is no machine"),
        (f"validate powertrain {PLAN} --require-on-time 90", "between 0 and 1"),
        (f"validate powertrain {PLAN} --trace 1", "--out"),
        ("plan tiny --out plan.txt", ".json"),
        ("plan tiny --time-limit nan", "--time-limit"),
        ("plan tiny --objective speed", "makespan"),
        ("stress tiny --vary scale", "NAME=VALUE"),
        ("stress tiny --vary scale=1,2 --sobol", "two or more"),
        ("tune tiny --policy left-shift", "--vary"),
        ("compare tiny --draw-parameters", "fit --into"),
        ("fit gone.csv", "gone.csv"),
        ("run gone.toml", "gone.toml"),
        ("report .", "no summary.json"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(line, words, tmp_path):
    status, out, err = run_command(line)
    assert (status, out) == (2, "") and err.count("Error: ") == 1 and words in err
    assert not list(tmp_path.iterdir())


def test_a_plan_that_falls_short_exits_with_1():
    line = f"validate powertrain {PLAN} --replications 500 --suggestions 0 --require-on-time"
    assert [run_command(f"{line} {share}")[0] for share in (0.4, 0.9)] == [0, 1]


def test_a_script_whose_own_module_hides_ours_is_told_so(tmp_path):
    (tmp_path / "policies.py").touch()
    (tmp_path / "script.py").write_text("import shopworn")
    assert (
        "hides Shopworn's own package 'policies'"
        in subprocess.run([sys.executable, "script.py"], capture_output=True, text=True).stderr
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_help_lists_every_flag_in_a_group(command):
    status, out, _ = run_command(f"{command} --help")
    sections = dict(block.split(":\n", 1) for block in out.split("\n\n")[2:])
    first = "What to run" if command == "benchmark" else "Arguments"  # It takes no file.
    assert status == 0 and next(iter(sections)) == first and "--json" in sections["Output"]
    assert sections["Help"].count("--") == 1 and "Options" not in sections
