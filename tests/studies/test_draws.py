"""Whatever is chosen on some draws is reported on others."""

import numpy as np
import pytest

import shopworn
from benchmarks.guarantees import OneOf, twins
from optimizer.suggestions.racing import Advice
from shopworn.commands.validate import search
from shopworn.studies.experiment import Sample
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps
from tests.shops import job, machine, plan, shop

HALVES = shop([machine(pm_time=0, repair_time=0)], [job("J", {"M1": 50}, {"M1": 50})])
BARE = plan(("M1", 0, "J", 1), ("M1", 50, "J", 2))


@pytest.fixture
def keys(monkeypatch):
    """The streams of all experiments that are run, by label."""
    found, extend = {}, Sample.extend

    def recorded(sample, stop):
        found.setdefault(sample.experiment.label, set()).add(sample.experiment.key)
        extend(sample, stop)

    monkeypatch.setattr(Sample, "extend", recorded)
    return found


def test_tune_confirms_on_draws_that_it_did_not_tune_on():
    # A mean of 2,000 runs has a standard error of 1.6, far above any rounding.
    result = shopworn.tune(HALVES, vary={"interval": [50, 200]}, plan=BARE, replications=2000)
    confirmed = result.estimate("periodic:interval=50").mean
    assert result.value == 50 and 0.01 < abs(confirmed - result.curve["mean"][50]) < 10
    compared = shopworn.compare(HALVES, "periodic:interval=50", BARE, replications=2000)
    assert confirmed == pytest.approx(compared.estimate("periodic:interval=50").mean)


def test_each_of_several_plans_has_its_own_draws_and_the_first_those_of_one_plan():
    several, one = (shopworn.compare(HALVES, "plan", BARE, plans=k, replications=200) for k in (3, 1))
    failures = several.replications["failures"].to_numpy().reshape(3, 200)
    assert np.abs(np.corrcoef(failures) - np.eye(3)).max() < 0.3
    assert failures[0].tolist() == one.replications["failures"].tolist()


def test_selection_and_its_pilot_have_draws_of_their_own(keys):
    scenario, plans = twins(2)
    shopworn.compare(scenario, {"a": OneOf(plans[:1]), "b": OneOf(plans[1:])}, plans[0], select_best="50%")
    assert set(keys) == {"pilot", "selection", "evaluation"} and len(set.union(*keys.values())) == 3


def test_suggestions_are_confirmed_on_draws_that_no_search_or_figure_used(keys, monkeypatch):
    searched, race = set(), search.best_changes
    monkeypatch.setattr(search, "best_changes", lambda *given: searched.add(given[3]) or race(*given))
    shopworn.validate(HALVES, BARE, replications=50, suggestions=2)
    assert len(searched) == 2 and not searched & keys["confirmation"]
    assert keys["evaluation"] == keys["attribution"] != keys["confirmation"]


@pytest.mark.parametrize(("pm_cost", "shown"), [(10, 1), (49.5, 0), (90, 0)], ids=["saves", "uncertain", "loses"])
def test_a_change_is_shown_only_if_its_saving_is_certain(pm_cost, shown, monkeypatch):
    # A PM in the middle saves 50 of repairs, which 20,000 runs measure to about ± 1.5.
    scenario = shop([machine(pm_time=0, repair_time=0, pm_cost=pm_cost)], HALVES.jobs)
    steps = to_steps(scenario, shop_arrays(scenario), shopworn.Plan([*BARE, *plan(("M1", 50))]))
    advice = Advice(None, steps[steps["operation"] < 0][0], steps)
    monkeypatch.setattr(search, "best_changes", lambda *_: [advice])
    result = shopworn.validate(scenario, BARE, replications=10, suggestions=1)
    assert (len(result.suggestions), len(result.other_plans)) == (shown, 2 * shown)
    assert result.verdict[-1].endswith(
        "Add a PM on M1 at 50 min." if shown else "No single change that was tried saves for certain."
    )


def test_simulate_gives_the_replication_of_a_study_with_that_seed():
    costs = shopworn.compare(HALVES, "plan", BARE, replications=8, seed=5).replications["total_cost"].tolist()
    assert [shopworn.simulate(HALVES, BARE, replication=n, seed=5).cost for n in range(8)] == costs
    assert len(set(costs)) > 1
