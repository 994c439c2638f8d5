"""The regime and the sample that suit a scenario. Only here does a study ask whether it has `demand`."""

from collections.abc import Sequence

from policies.lookup import Named
from scenarios.shop import Scenario
from shopworn.running.runner import Runner
from shopworn.studies.batch import Batch
from shopworn.studies.experiment import Experiment, Sample
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.long_run.steady_state import SteadyState
from shopworn.studies.long_run.warm_up import settle
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options
from shopworn.studies.regime import Regime


def regime_of(scenario: Scenario) -> Regime:
    """With the scenario taken as it is."""
    return SteadyState(scenario) if scenario.demand else Batch(scenario)


def settled_regime(
    runner: Runner, scenario: Scenario, entries: Sequence[Named], options: Options, search: bool = False
) -> Regime:
    """With a long run measured where the shop is steady under all of `entries`, as pilot runs show."""
    if not scenario.demand:
        return Batch(scenario)
    systems = [OpenSystem.named(entry, scenario, options) for entry in entries]
    return settle(runner, scenario, systems, options, search)


def sample_of(runner: Runner, experiment: Experiment, stop: int, first: int = 0) -> Sample:
    """Replications `first` to `stop - 1`."""
    return (LongSample if experiment.systems[0].truth.demand else Sample)(runner, experiment, stop, first)
