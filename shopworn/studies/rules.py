"""The search for the best options of `dispatch`, so that no rule that a study runs against is a straw man."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from policies.dispatch import Dispatch
from policies.lookup import DISPATCH, Named, resolve
from scenarios.shop import Scenario
from shopworn.running.runner import Runner
from shopworn.studies.experiment import System
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options, Value
from shopworn.studies.tuning import Curve, Setting, Tuner, around, coarse
from shopworn.summaries.tuning import TunedRival
from sim.protocol.dispatching import ROUTES, RULES
from sim.random.streams import stream

# The multiples of a machine's own optimum that are tried. Lateness makes the best one smaller, and idle time larger.
FACTORS = (0.125, 8.0)
# The options that belong to one choice of another, with the values that are tried.
OWN_OPTIONS: dict[str, tuple[tuple[str, str], tuple[float, ...]]] = {
    "weight": (("route", "family"), (2, 4, 8, 16, 32, 128)),
    "lookahead": (("rule", "atc"), (0.5, 1, 2, 4, 8, 32)),
    "setup_lookahead": (("rule", "atc"), (0.1, 0.25, 1, 4)),
    "share": (("pm", "opportunistic"), (0.4, 0.55, 0.7, 0.85, 1, 1.2)),
}
SEQUENCING = ("rule", "route", "weight", "lookahead", "setup_lookahead")


def default_range(scenario: Scenario, policy: Dispatch) -> tuple[str, list[Any]] | None:
    """The option that says how soon a PM is made, and a range for it. None if there is no PM to time.

    Machines that differ keep an interval each, which `factor` multiplies.
    """
    limits = set(replace(policy, factor=1.0).settings(scenario).limits.tolist())
    if policy.pm in ("none", "programme") or limits == {math.inf}:
        return None
    if policy.pm in ("age", "calendar") and len(limits) == 1 and policy.interval is None:
        return "interval", around(limits.pop(), FACTORS)
    return "factor", around(1, FACTORS)


def rule_named(setting: Setting) -> Named:
    return resolve(_spec(setting))


def _spec(setting: Setting) -> str:
    """By its `pm`, and by the other options that are not at their defaults."""
    others = (name for name, value in setting.items() if name != "pm" and value != getattr(Dispatch, name))
    return ":".join([DISPATCH, *(f"{name}={setting[name]}" for name in ("pm", *others))])


class RuleSearch:
    """Changes one option after another. All trials have the same `replications`, on draws that no ranking uses.

    A setting always has a `pm`. The engines agree, so every trial takes the faster one.
    """

    def __init__(self, runner: Runner, scenario: Scenario, options: Options, replications: int) -> None:
        self.scenario, self._options = scenario, replace(options, engine="auto")
        self.tuner = Tuner(runner, self.system, stream(options.seed, "tuning", DISPATCH), replications, quiet=True)
        self._routes = [route for route in ROUTES if route != "family" or scenario.changeovers]

    def system(self, setting: Setting) -> System:
        options: dict[str, Any] = dict(setting)  # The look-up would take longer than a short trial.
        return OpenSystem.named(Named(_spec(setting), Dispatch(**options), ""), self.scenario, self._options)

    def cost(self, setting: Setting) -> float:
        return self.tuner.measure([setting])[0].cost.mean

    def first(self, pm: str) -> Setting:
        """Where a search begins, and stays if all is overloaded. It wastes the least on changeovers."""
        return {"pm": pm, "rule": "atc", "route": "family" if "family" in self._routes else ROUTES[0]}

    def sequenced(self, setting: Setting) -> Setting:
        """With the best rule and route. Those that have options of their own compete at their best."""
        keen = self.with_own_options({**setting, **self.first(str(setting["pm"]))})
        pairs = ({**keen, "rule": rule, "route": route} for rule in RULES for route in self._routes)
        return self.with_own_options(self.cheapest([setting, *pairs]))

    def resequenced(self, setting: Setting) -> Setting:
        """With a better rule or route, if changing just one of them is."""
        setting = self.varied(setting, "rule", RULES)
        return self.varied(setting, "route", self._routes)

    def with_own_options(self, setting: Setting) -> Setting:
        for option, (_, values) in OWN_OPTIONS.items():
            if self._applies(option, setting):
                setting = self.varied(setting, option, values)
        return setting

    def timed(self, setting: Setting) -> tuple[Setting, Curve | None]:
        """With the best timing of its PMs over the whole range, and the costs that were found there."""
        if not (ranged := default_range(self.scenario, Dispatch(pm=str(setting["pm"])))):
            return setting, None
        parameter, span = ranged
        others = {name: value for name, value in setting.items() if name != parameter}
        curve = self.tuner.curve(parameter, coarse(span), span, others)
        return {**others, parameter: curve.best} if math.isfinite(curve.chosen.cost.mean) else others, curve

    def varied(self, setting: Setting, option: str, values: Iterable[Value]) -> Setting:
        return self.cheapest([setting, *({**setting, option: value} for value in values)])

    def cheapest(self, settings: Iterable[Setting]) -> Setting:
        """The first among equals, without the options that have no effect."""
        return self.tuner.cheapest([self._plain(setting) for setting in settings])

    def record(self, setting: Setting, curve: Curve | None = None) -> TunedRival:
        return TunedRival(
            options={name: value for name, value in setting.items() if name != "pm"},
            parameter=curve.parameter if curve else None,
            value=setting.get(curve.parameter) if curve else None,
            replications=self.tuner.replications,
            curve=curve.as_points() if curve else [],
        )

    def _plain(self, setting: Setting) -> Setting:
        def has_effect(option: str) -> bool:
            return self._applies(option, setting) and setting[option] != getattr(Dispatch, option)

        return {name: value for name, value in setting.items() if name not in OWN_OPTIONS or has_effect(name)}

    def _applies(self, option: str, setting: Setting) -> bool:
        (owner, choice), _ = OWN_OPTIONS[option]
        return setting.get(owner) == choice and (option != "setup_lookahead" or bool(self.scenario.changeovers))


def sequencing_of(setting: Setting) -> Setting:
    return {name: value for name, value in setting.items() if name in SEQUENCING}
