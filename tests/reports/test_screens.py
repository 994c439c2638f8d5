"""Each command's report on a laptop, on a phone and on paper. Most are of saved studies, so nothing is simulated."""

import pytest

import shopworn
from tests.answering import keeps_to_answers
from tests.reports.screens import LAPTOP, check_first_screen, check_paper, check_phone, opened, printed_pages
from tests.shops import DATA, EXAMPLES

SAVED = DATA / "saved" / "797542f"


def check_report(browser, result, folder, most_pages=None):
    """Returns how many of its tables and figures scroll on a phone."""
    (path := folder / "report.html").write_text(result.html(), encoding="utf-8")
    with opened(browser, path, LAPTOP) as page:
        check_first_screen(page, result.answer)
        assert most_pages is None or printed_pages(page) <= most_pages
        check_paper(page)
        return check_phone(page)


def test_the_demo_opens_with_its_answer_fits_a_phone_and_prints_in_six_pages(browser, tmp_path):
    demo = shopworn.compare("powertrain", effort=0.01, replications=2, workers=1)
    assert "simple rule" in keeps_to_answers(demo, warns=bool(demo.record.warnings), page=False)
    assert check_report(browser, demo, tmp_path, most_pages=6) > 0


@pytest.mark.parametrize("study", ["long-compare", "validate", "long-stress", "long-tune", "run"])
def test_each_studys_report_does_the_same(browser, study, tmp_path):
    check_report(browser, shopworn.load(SAVED / study), tmp_path)


def test_that_of_a_fit_does_the_same(browser, tmp_path):
    check_report(browser, shopworn.fit(EXAMPLES / "failure-log.csv"), tmp_path)
