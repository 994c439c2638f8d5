import shutil

import pandas
import pytest

import shopworn
from shopworn import InputError
from sim.accounting.metrics import METRICS
from tests.shops import EXAMPLES

STUDY = """
replications = 100
effort = 0.02
scenarios = [
  "tiny",
  { file = "shop.fjs", name = "50% of R&D_1 | x" },
  { generate = { jobs = 3, machines = 3, operations = 3, seeds = [1, 2] } },
]
policies = ["run-to-failure", "left-shift", "hazard_limit.py:HazardLimit"]
planners = ["dpso-vns", "ga"]
[truths.assumed]
[truths.harsh]
scale = 0.7
"""


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for name in ("shop.fjs", "hazard_limit.py"):
        shutil.copy(EXAMPLES / name, folder)
    (folder / "study.toml").write_text(STUDY, encoding="utf-8-sig")
    return shopworn.run(folder / "study.toml", out=folder / "out", seed=4), folder / "out"


def test_the_table_is_tidy_and_each_cell_is_that_of_stress(done):
    table = pandas.read_csv(done[1] / "results.csv").set_index(["scenario", "planner", "truth", "policy", "metric"])
    assert table.index.is_unique and len(table) == 4 * 2 * 2 * 3 * len(METRICS)
    cell = shopworn.stress(
        "tiny", {"scale": 0.7}, "left-shift", planner="ga", seed=4, effort=0.02, replications=100
    ).cells
    assert table.loc["tiny", "ga", "harsh", "left-shift", "total_cost"].tolist() == pytest.approx(
        cell.iloc[0, 2:].tolist()
    )


def test_policies_and_planners_are_ranked_under_each_truth_and_too_few_scenarios_are_said(done):
    tests = done[0].data["tests"]
    assert [(t["truth"], t["of"]) for t in tests] == [
        (t, of) for t in ("assumed", "harsh") for of in ("policies", "planners")
    ]
    assert list(tests[2]["mean_ranks"])[-1] == "run-to-failure" and not done[0].tests["different"].any()
    assert "needs 7 or more scenarios" in " ".join(done[0].verdict)


def test_names_stay_text_in_markdown_and_latex(done):
    assert r"| 50% of R\&D\_1 \| x | ga | harsh |" in (done[1] / "table.md").read_text()
    assert r"50\% of R\&D\_1 \textbar{} x & ga & harsh &" in (done[1] / "table.tex").read_text()


def test_it_reopens_whole(done):
    loaded = shopworn.load(done[1])
    assert loaded.files() == done[0].files() and loaded.scenarios == done[0].scenarios


def test_all_faults_of_a_study_file_are_reported_at_once(tmp_path):
    (tmp_path / "bad.toml").write_text(
        'replication = 5\nscenarios = ["tiny", "gone.json"]\npolicies = ["leftshift"]\n'
        'planners = ["ga", "ga"]\n[truths.x]\nscal = 2'
    )
    with pytest.raises(InputError) as error:
        shopworn.run(tmp_path / "bad.toml")
    assert len(error.value.problems) == 5
    assert all(
        words in str(error.value)
        for words in ("'replications'", "gone.json", "'left-shift'", "more than once", "'scale'")
    )


def test_the_verdict_says_that_it_holds_for_one_plan(done):
    assert done[0].verdict[-1] == "Each cell rests on 100 replications of one stage-I plan, and holds for that plan."
