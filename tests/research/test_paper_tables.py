"""Studies on shops that never fail, so that every figure of a table can be worked out."""

import pytest

import shopworn
from shopworn import InputError
from tests.answering import keeps_to_answers
from tests.pairs.paper import job, machine, op, shop
from tests.research.test_own_planners import InOrder
from tests.shops import EXAMPLES

QUICK = {"replications": 2, "workers": 1, "effort": 0.01}


def late_shop(name, time):
    """A job that is due at 0 and costs 1 for each unit of time, so that a plan costs its makespan."""
    return shop([machine()], [job("A", op("M", time), due=0, tardiness_cost=1)], {"alpha": 0}, name=name)


@pytest.fixture(scope="module")
def study():
    planners = {"prompt": InOrder(), "slow": InOrder(wait=5), "twin": InOrder()}
    design = {"scenarios": [late_shop("short", 10), late_shop("long", 50)], "best_known": {"objective": {"short": 8}}}
    return shopworn.run(design, planners=planners, policies="run-to-failure,left-shift", **QUICK)


def rows(markdown):
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in markdown.splitlines()[2:]]


def test_those_that_gave_the_same_plan_are_said_to_be_the_same_and_not_ranked(study):
    assert [(test["of"], test["mean_ranks"]) for test in study.data["tests"]] == [
        ("planners", {"prompt": 1, "slow": 2})
    ]
    assert "prompt and twin gave the same plan in every scenario" in " ".join(study.verdict)
    assert list(study.planners.same_as.fillna("")) == ["", "", "prompt"] * 2
    answer = keeps_to_answers(study)
    assert "did the same in every scenario" in answer
    # It saves 5 of 15, and 5 of 55.
    assert "planner over 2 scenarios is prompt, on average 21 % cheaper than slow, but" in answer


def test_a_table_takes_a_metric_gaps_ranks_and_digits(study):
    assert rows(study.markdown("objective", gaps="best", mean_rank=True, digits=2)) == [
        ["short", "**0.00 %**", "50.00 %", "**= prompt**"],
        ["long", "**0.00 %**", "10.00 %", "**= prompt**"],
        ["Mean gap", "0.00 %", "30.00 %", "0.00 %"],
        ["Mean rank", "1.00", "2.00", "= prompt"],
    ]
    assert rows(study.markdown("makespan", columns="planners", digits=1))[0] == [
        *("short", "run-to-failure", "**10.0**", "15.0", "**= prompt**")
    ]
    assert "Mean rank & 1.00 & 2.00 & = prompt \\\\\n\\hline\n\\end{tabular}" in study.latex(
        "objective", mean_rank=True
    )


def test_gaps_to_the_best_known_need_one_for_each_scenario(study):
    table = rows(study.markdown("objective", best_known={"short": 8, "long": 55}))
    assert [row[1:3] for row in table] == [["**25.0 %**", "87.5 %"], ["**-9.1 %**", "0.0 %"], ["8.0 %", "43.8 %"]]
    with pytest.raises(InputError, match=r"long.*no best-known objective"):
        study.latex("objective", gaps="best-known")


def test_more_is_better_for_the_share_on_time():
    scenario = shop([machine()], [job("A", op("M", 10), due=12, tardiness_cost=1)], {"alpha": 0})
    study = shopworn.run(
        {"scenarios": scenario}, planners={"slow": InOrder(5), "prompt": InOrder()}, policies="plan", **QUICK
    )
    assert rows(study.markdown("jobs_on_time", digits=0, mean_rank=True)) == [
        ["shop", "0", "**1**"],
        ["Mean rank", "2.00", "1.00"],
    ]


def test_time_and_evaluations_are_kept_and_only_time_is_left_out_of_the_summary(tmp_path):
    planners = ["ga", f"{EXAMPLES / 'reassign.py'}:Reassign"]
    study = shopworn.run({"scenarios": ["tiny"]}, planners=planners, policies=["plan"], out=tmp_path, **QUICK)
    found = shopworn.load(tmp_path).planners
    assert found.equals(study.planners) and (found.seconds > 0).all()
    assert found.evaluations[0] > 100 and found.evaluations[1] == 10
    assert "seconds" not in (tmp_path / "summary.json").read_text()


def test_an_objective_that_cannot_tell_plans_apart_is_named():
    scenario = shop([machine()], [job("A", op("M", 10), due=99, tardiness_cost=1)], {"alpha": 0}, name="loose")
    study = shopworn.run(
        {"scenarios": [scenario]}, planners={"a": InOrder(), "b": InOrder(5)}, policies="plan", **QUICK
    )
    assert "stage-I cost cannot tell plans apart in loose" in study.data["warnings"][0]
    assert "rank equally" in keeps_to_answers(study, warns=True, page=False)
    assert "a and b share the best mean rank" in study.verdict[0]


def test_a_file_takes_globs_an_objective_and_a_table(tmp_path):
    # Two jobs share one machine, so the least makespan is the sum of their times.
    for number in (10, 2):
        (tmp_path / f"mk{number}.fjs").write_text(f"2 1\n1 1 1 {number}\n1 1 1 {number}\n")
    lines = 'scenarios = "mk*.fjs"\nobjective = "makespan"\npolicies = "run-to-failure"\n'
    lines += '[table]\nmetric = "objective"\ngaps = "best-known"\n[best_known.objective]\nmk2 = 4\nmk10 = 16\n'
    (tmp_path / "study.toml").write_text(lines)
    study = shopworn.run(tmp_path / "study.toml", **QUICK)
    assert rows(study.files()["table.md"]) == [["mk2", "**0.0 %**"], ["mk10", "**25.0 %**"], ["Mean gap", "12.5 %"]]
    assert "assumed maintenance data" in study.answer[-1]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"scenarios": "none*.fjs"}, "no file matches"),
        ({"objective": "makespam"}, "'makespan'"),
        ({"objective": "makespan", "planners": ["robust"]}, "robust minimises cost"),
        ({"table": {"metric": "cost_rate"}}, "no scenario of this study has cost_rate"),
        ({"table": {"gaps": "best-known"}}, "tiny has no best-known total_cost"),
        ({"table": {"digits": -1}}, "whole number"),
        ({"table": {"metric": "seconds", "columns": "policies"}}, "only planners"),
        ({"best_known": {"tiny": 3}}, "a table for each metric"),
        ({"planners": [3]}, "not text"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_work(keys, words):
    with pytest.raises(InputError, match=words):
        shopworn.run({"scenarios": "tiny"} | keys)


def test_an_instances_derived_due_dates_leave_a_job_late_in_every_plan(tmp_path):
    # Three jobs of 10 on one machine: each is due at 10 + 30 / 3, and the last ends at 30.
    (tmp_path / "three.fjs").write_text("3 1\n" + "1 1 1 10\n" * 3)
    assert [each.due for each in shopworn.read_scenario(tmp_path / "three.fjs").jobs] == [20] * 3
