"""The best simple rule, which a plan has to beat under failures."""

import time

from policies.descriptions import describe
from policies.lookup import DISPATCH, Named, resolve
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.plan.method import COMPILING_SECONDS
from shopworn.commands.plan.summary import AgainstRule
from shopworn.running.runner import Runner
from shopworn.studies import baseline
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options

# Finding the rule may take this share of a time limit.
MOST_OF_A_LIMIT = 0.25


class Rival:
    """It is found before the search, which then has what is left of a time limit."""

    def __init__(self, runner: Runner, shop: Scenario, options: Options) -> None:
        self._runner, self._shop, self._options = runner, shop, options
        self.compiling = 0.0  # the seconds of that, which a time limit does not count
        self._rule: Named | None = None

    @property
    def seconds_to_compare(self) -> float:
        return baseline.CHECK_SECONDS if self._rule else 0.0

    def find(self, objective: str) -> None:
        """There is none if that would take much of a time limit, or if the machines fail without end under it."""
        limit = self._options.time_limit
        if limit and (objective != "cost" or baseline.tuning_seconds(self._shop) > MOST_OF_A_LIMIT * limit):
            return
        self._runner.progress.stage("Finding the best simple rule")
        try:
            self.compiling = self._load_engine() if limit else 0.0
            self._rule = baseline.best_rule(self._runner, self._shop, self._options)
        except InputError:
            self._rule = None

    def against(self, plan: Plan) -> AgainstRule | None:
        if self._rule is None:
            return None
        check = baseline.against_rule(self._runner, self._shop, plan, self._options, self._rule)
        title = describe(self._rule.policy).title
        return AgainstRule(policy=check.rule, title=title, cost=check.rule_cost, excess=check.excess, loses=check.loses)

    def _load_engine(self) -> float:
        began = time.perf_counter()
        OpenSystem.named(resolve(DISPATCH), self._shop, Options()).new_engine().run(0, 0, 1)
        spent = time.perf_counter() - began
        return spent if spent > COMPILING_SECONDS else 0.0
