"""A long run's figures as plain data, for the commands that do not use the records yet."""

from collections.abc import Sequence
from typing import Any

from shopworn.records import to_data
from shopworn.studies.long_run.course import Course
from shopworn.studies.long_run.figures import metrics_of
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.long_run.steady_state import SteadyState
from sim.accounting.observed import LONG_RUN_METRICS


def summarise_long_run(sample: LongSample) -> dict[str, Any]:
    return to_data(SteadyState(sample.course(0).truth).findings([sample]))


def long_run_estimates(sample: LongSample, place: int, metrics: Sequence[str] = LONG_RUN_METRICS) -> dict[str, Any]:
    return to_data(metrics_of(sample, place, metrics))


def unsettled(course: Course) -> bool:
    return course.unsettled
