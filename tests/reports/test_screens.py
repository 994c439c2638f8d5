"""Reports on a laptop, on a phone and on paper. `python -m benchmarks.answers --screens` checks every command's."""

import pytest

import shopworn
from tests.answering import keeps_to_answers
from tests.reports.screens import check_report
from tests.shops import DATA

SAVED = DATA / "saved" / "797542f"


def test_the_demo_opens_with_its_answer_fits_a_phone_and_prints_in_six_pages(browser, tmp_path):
    demo = shopworn.compare("powertrain", effort=0.01, replications=2, workers=1)
    assert "simple rule" in keeps_to_answers(demo, warns=bool(demo.record.warnings), page=False)
    assert check_report(browser, demo, tmp_path, most_pages=6) > 0


@pytest.mark.parametrize("study", ["long-compare", "validate"])
def test_each_studys_report_does_the_same(browser, study, tmp_path):
    check_report(browser, shopworn.load(SAVED / study), tmp_path)


def test_that_of_a_benchmark_does_the_same(browser, tmp_path):
    rules = "dispatch:rule=spt,dispatch:pm=optimal"
    result = shopworn.benchmark(policies=rules, instances="batch-50", alone=True, replications=20, workers=1)
    check_report(browser, result, tmp_path)
