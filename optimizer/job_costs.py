"""What a job costs for ending when it does: its tardiness, and its holding from its release."""

from typing import Any

import numpy as np

from sim.jit import inlined_kernel
from sim.jit.records import Array


@inlined_kernel
def cost_of_job(job: Any, end: float) -> float:
    return job.rate * max(0.0, end - job.due) + job.holding * (end - job.release)


def cost_of_jobs(jobs: Array, ends: Array) -> float:
    return float(jobs["rate"] @ np.maximum(0.0, ends - jobs["due"]) + jobs["holding"] @ (ends - jobs["release"]))


def highest_delay_price(jobs: Array) -> float:
    """At worst, a unit of delay holds up every job."""
    return float(jobs["rate"].sum() + jobs["holding"].sum())
