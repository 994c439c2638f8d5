"""Each command warns when a figure that it prints hangs on a few runs, and only then."""

import pytest

import shopworn
from tests.shops import job, machine, shop

FAST = {"effort": 0.01, "workers": 1}


def failing(times):
    """One operation, in which `times` failures are expected."""
    return shop([machine(shape=1, scale=10 / times)], [job("A", {"M1": 10})])


def planned(scenario, _):
    return shopworn.plan(scenario, policy="run-to-failure", replications=1000, check=False, **FAST)


def tuned(scenario, _):
    return shopworn.tune(scenario, "periodic", {"interval": [20, 30]}, **FAST)


def studied(scenario, folder):
    shopworn.write_scenario(scenario, folder / "shop.json")
    (folder / "study.toml").write_text('scenarios = ["shop.json"]\npolicies = ["run-to-failure", "periodic"]\n')
    return shopworn.run(folder / "study.toml", **FAST)


@pytest.mark.parametrize("command", [planned, tuned, studied])
@pytest.mark.parametrize(("times", "warned"), [(0.004, True), (20, False)])
def test_rare_failures_are_warned_of(command, times, warned, tmp_path):
    result = command(failing(times), tmp_path)
    assert bool(result.summary()["warnings"]) == ("too narrow" in " ".join(str(result).split())) == warned
    if command is tuned:
        assert ("At interval = 20 and 30" in " ".join(result.verdict)) == warned
