import sys
import threading

import pytest

import shopworn
from policies.lookup import resolve, resolve_all
from shopworn import InputError, Plan, PolicyError
from tests.shops import EXAMPLES


def run(policy, **settings):
    return shopworn.compare("tiny", [policy], effort=0.01, replications=20, **settings)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("rightshift", "nearest known one is 'right-shift'"),
        ("periodic:intervall=3", "nearest known one is 'interval'"),
        ("periodic:interval=-3", "above 0"),
        ("periodic:interval=soon", "Give a number"),
        ("feedback:react=maybe", "true or false"),
        ("robust:cvar=95", "0.95"),
        ("right-shift:interval=3", "takes none"),
        ("missing.py:Mine", "cannot be read"),
        (f"{EXAMPLES / 'hazard_limit.py'}", "no class is named"),
        (f"{EXAMPLES / 'hazard_limit.py'}:Hazard", "HazardLimit"),
        ("feedback:replan_every=0", "time above 0"),
        ("feedback:replan_every=soon", "time above 0"),
        ("dispatch:replan_every=5", "never plans"),
        ("dispatch:rule=ed", "nearest known one is 'edd'"),
        ("periodic,periodic", "twice"),
        (" ", "no policy"),
    ],
)
def test_a_wrong_spec_is_explained(spec, words):
    with pytest.raises(InputError, match=words):
        resolve_all(spec)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("class Mine(:", "SyntaxError"),
        ("x = 1\nraise SystemExit(3)", r"SystemExit: 3 \(line 2, in <module>\)"),
        ("class Mine: pass", "not a policy"),
        ("class Mine:\n events = ['failures']\n def on_event(self, e, s): pass", "nearest known one is 'failure'"),
    ],
)
def test_a_broken_file_is_explained(tmp_path, source, words):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=words):
        resolve(f"{tmp_path / 'mine.py'}:Mine")


def test_a_package_adds_a_policy_through_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info" / "METADATA").write_text("Name: plug\nVersion: 1\n")
    (tmp_path / "plug-1.dist-info" / "entry_points.txt").write_text("[shopworn.policies]\nlazy = plug:Lazy\n")
    (tmp_path / "plug.py").write_text(
        "class Lazy:\n def __init__(self, n=1): self.n = n\n def prepare(s, a, p, c): return p"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert resolve("lazy:n=4").policy.n == 4
    assert run("lazy").estimate("lazy", "pms").mean == 0
    del sys.modules["plug"]


def test_the_example_policy_runs_from_its_file_on_two_workers_as_on_one():
    spec = f"{EXAMPLES / 'hazard_limit.py'}:HazardLimit:limit=0.1"
    one, two = run(spec, workers=1), run(spec, workers=2)
    assert one.summary() == two.summary() and one.replications.equals(two.replications)
    assert one.estimate(spec, "pms").mean > 1


def test_a_policys_state_does_not_leak_between_replications_or_to_the_caller():
    class Once:
        used = False

        def on_event(self, event, shop):
            if not self.used:
                self.used = True
                return shopworn.AddPM(event.machine)
            return None

    policy = Once()
    assert run(policy).estimate("Once", "pms") == (1, 1, 1) and not policy.used


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda self, plan: None, "it returned None"),
        (lambda self, plan: Plan(plan.activities[1:]), "not in the plan"),
        (lambda self, plan: 1 / 0, "ZeroDivisionError"),
        (lambda self, plan: setattr(self, "lock", threading.Lock()) or plan, "cannot be copied"),
    ],
)
def test_a_failed_preparation_names_the_policy(make, words):
    class Mine:
        def prepare(self, scenario, plan, context):
            return make(self, plan)

        def on_event(self, event, shop):
            return None

    with pytest.raises(PolicyError, match=f"policy Mine, preparing its plan: .*{words}"):
        run(Mine)


def test_an_exception_names_the_same_replication_for_any_workers():
    class Fragile:
        events = ("failure",)

        def on_event(self, event, shop):
            if event.machine == "M4":
                raise KeyError("M4")

    messages = []
    for workers in (1, 2):
        with pytest.raises(PolicyError, match=r"policy Fragile, replication \d+, time .*KeyError") as error:
            shopworn.compare("tiny", [Fragile], effort=0.01, replications=400, workers=workers)
        messages.append(str(error.value))
    assert messages[0] == messages[1]
