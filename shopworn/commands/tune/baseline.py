"""What a tuned policy's saving is stated against: today's programme, or else the best simple rule."""

from typing import NamedTuple

from policies.dispatch import Dispatch
from policies.lookup import DISPATCH, Named, resolve
from scenarios.shop import Scenario
from shopworn.studies.execution import Execution
from shopworn.studies.rivals import STRATEGIES, TODAY, Rivals
from shopworn.studies.rules import SEQUENCING, rule_named


class Baselines(NamedTuple):
    """The cheapest of `entries` is the baseline. `rivals` tuned them, if any did."""

    entries: list[Named]
    rivals: Rivals | None = None


def baselines(study: Execution, shop: Scenario, policy: object) -> Baselines:
    """A rule that is tuned is a simple one itself. It meets the programme under its own sequencing, so that the saving
    is that of maintenance alone.
    """
    if type(policy) is Dispatch:
        if not shop.programme:
            return Baselines([])
        sequencing = {name: getattr(policy, name) for name in SEQUENCING}
        return Baselines([rule_named({"pm": "programme", **sequencing})])
    specs = [TODAY] if shop.programme else STRATEGIES if shop.demand else [DISPATCH]
    rivals = Rivals(study.runner, shop, study.options)
    return Baselines(rivals.tune([resolve(spec) for spec in specs]), rivals)
