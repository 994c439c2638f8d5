"""Whatever is done to a file, a reader returns a valid object or our own error."""

import io
import json
import random
import re
import shutil
import zipfile

import pyjobshop
import pytest
from job_shop_lib.benchmarking import load_benchmark_instance
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

import shopworn
from scenarios.feasibility import violations
from scenarios.formats.read import Inputs
from scenarios.formats.schema import checked
from shopworn.commands.run.design import read_design
from tests.shops import DATA, EXAMPLES, random_plan, random_shop

ROUNDS = 15
JUNK = [
    *(b"", b"-1", b"0", b"1e400", b"nan", b"null", b"true", b"[]", b"{}", b'"x"', b"9" * 30, b"1e-320", b"1,5"),
    *(b"\0", b"\xff\xfe", b"\n", b'"', b";", b"2027-13-45", b"2027-01-04T06:00", b"PM", "é中".encode(), b"[[1]]"),
]


def mutated(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.8:
        buffer = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
            chosen = rng.choice([name for name in old.namelist() if "sheet" in name or "String" in name])
            for name in old.namelist():
                new.writestr(name, mutated(old.read(name), rng) if name == chosen else old.read(name))
        return buffer.getvalue()
    for _ in range(rng.choice([1, 1, 2, 4])):
        pattern = rng.choice([rb"[\d.]+", rb"[\d.]+", rb'"[^"]*"|\w+', rb"[^\n]+\n", rb"\[[^][]*\]|\{[^{}]*\}|."])
        if spans := [match.span() for match in re.finditer(pattern, content)]:
            start, stop = rng.choice(spans)
            other = content[slice(*rng.choice(spans))]
            content = (
                content[:start] + rng.choice([other, other * 2, rng.choice(JUNK), rng.choice(JUNK)]) + content[stop:]
            )
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.05 else content


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """For each kind of input: the file to mutate, and a reader that checks what it reads."""
    folder, scenario = tmp_path_factory.mktemp("samples"), random_shop(5, truths=True)
    problem, instance = pyjobshop.read(EXAMPLES / "shop.fjs"), load_benchmark_instance("ft06")
    solution = pyjobshop.solve(problem, num_workers=1).best
    shopworn.init(folder / "tables")
    for suffix in ("json", "toml", "xlsx"):
        shopworn.write_scenario(scenario, folder / f"shop.{suffix}")
    for suffix in ("json", "csv", "xlsx"):
        shopworn.write_plan(random_plan(scenario, 1), scenario, folder / f"plan.{suffix}")
    texts = {
        "shop.fjs": (EXAMPLES / "shop.fjs").read_text(),
        "job-shop.txt": "# a comment\n2 3\n0 3 1 4 2 5\n2 6 0 7 1 8\n",
        "pyjobshop.json": problem.to_json(),
        "instance.json": json.dumps(instance.to_dict()),
        "schedule.json": json.dumps(DispatchingRuleSolver().solve(instance).to_dict()),
        "shop.sol": "task,mode,start,end\n"
        + "".join(f"{n},{t.mode},{t.start},{t.end}\n" for n, t in enumerate(solution.tasks)),
        "log.csv": "".join((EXAMPLES / "failure-log.csv").read_text().splitlines(keepends=True)[:60]),
        "events.csv": "machine,date,event\nA,2026-01-01,installed\nA,2026-03-01,failure\n"
        "A,2026-04-01,PM\nA,2026-06-20,failure\n"
        "A,2026-07-04,failure\nA,2026-07-30,failure\nA,2026-08-09,failure\nA,2026-09-01,end\n",
        "study.toml": (EXAMPLES / "study.toml").read_text(),
    }
    for name, text in texts.items():
        (folder / name).write_text(text)

    def shop(path):
        found = shopworn.read_scenario(path.parent if path.parent.name == "tables" else path)
        assert checked(found) == found

    def plan_for(source):
        known = shopworn.read_scenario(source)

        def read(path):
            assert not violations(*Inputs().pair(known, path))

        return read

    def log(path):
        json.dumps(shopworn.fit(path).summary(), allow_nan=False)

    readers = {"shop.sol": plan_for(problem), "schedule.json": plan_for(instance), "study.toml": read_design}
    readers |= {"log.csv": log, "events.csv": log} | dict.fromkeys(
        ["plan.json", "plan.csv", "plan.xlsx"], plan_for(scenario)
    )
    return folder, lambda name: readers.get(name, shop)


@pytest.mark.parametrize(
    "name",
    [
        *("shop.json", "shop.toml", "shop.xlsx", "shop.fjs", "job-shop.txt", "pyjobshop.json", "instance.json"),
        *(f"tables/{table}.csv" for table in ("machines", "jobs", "operations", "settings")),
        *("plan.json", "plan.csv", "plan.xlsx", "shop.sol", "schedule.json", "log.csv", "events.csv", "study.toml"),
    ],
)
def test_a_mutated_file_is_read_or_refused(samples, name):
    assert refusals(samples[0] / name, samples[1](name), random.Random(name), 100) > 10


def refusals(path, read, rng, count):
    clean, refused = path.read_bytes(), 0
    read(path)
    for _ in range(count):
        path.write_bytes(mutated(clean, rng))
        try:
            read(path)
        except shopworn.InputError as error:
            refused += 1
            assert not re.search(r"[\0-\t\v-\x1f]", str(error))
    path.write_bytes(clean)
    return refused


CASES = ("machine-list.csv", "machine-list-brackets.csv", "wide.csv", "two-matrices.xlsx", "unit-column.csv")
CASES += ("per-piece.csv", "predecessor-id.csv", "op-code-and-sequence.csv", "setup-names.csv", "no-op-column.csv")
CASES += ("taillard.txt", "taillard-bare.txt", "setups.fjs", "assembly.txt", "mtbf", "machine-count", "priority")


@pytest.mark.parametrize(
    "name", [*CASES, *(f"../layouts/{path.name}" for path in sorted((DATA / "layouts").iterdir()))]
)
def test_a_mutated_layout_is_read_or_refused(name, tmp_path):
    case = DATA / "tables" / name
    source = (shutil.copytree if case.is_dir() else shutil.copy)(case, tmp_path / case.name)

    def read(_):
        found = shopworn.read_scenario(source)
        assert checked(found) == found

    paths = sorted(source.iterdir()) if case.is_dir() else [source]
    assert sum(refusals(path, read, random.Random(path.name), ROUNDS) for path in paths)
