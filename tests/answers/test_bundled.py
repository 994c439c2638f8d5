"""Every bundled case and example answers in a minute's reading, and warns of nothing.

The policies here are quick ones, and a long run has few replications. `python -m benchmarks.answers` holds the
default comparisons to the same.
"""

import pytest

import shopworn
from scenarios.bundled import BUNDLED
from tests.answering import keeps_to_answers
from tests.shops import EXAMPLES

QUICK = {"effort": 0.01, "workers": 1}
RULES = ["dispatch:rule=atc:pm=optimal", "dispatch:rule=edd:pm=age"]


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_case(name):
    shop = shopworn.read_scenario(name)
    if shop.demand:
        result = shopworn.compare(shop, RULES[:1], replications=4, **QUICK)
    else:
        result = shopworn.compare(shop, ["left-shift", *RULES], **QUICK)
    said = keeps_to_answers(result, page=not shop.demand)
    assert ("a year" in said, "running" in said and "about every" in said) == (bool(shop.demand),) * 2
    assert "assumed" not in said and (shop.currency or "") in said


def test_the_template(tmp_path):
    path = shopworn.init(tmp_path / "shop.xlsx").paths[0]
    keeps_to_answers(shopworn.compare(path, ["plan", *RULES], path, **QUICK), page=False)


def test_the_example_with_no_maintenance_data_says_so():
    said = keeps_to_answers(shopworn.compare(EXAMPLES / "shop.fjs", ["left-shift", *RULES], **QUICK), page=False)
    assert "rests on assumed maintenance data, due dates and prices of lateness" in said
