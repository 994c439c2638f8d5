"""Validate a schedule that job-shop-lib dispatched."""

from job_shop_lib.benchmarking import load_benchmark_instance
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

import shopworn

instance = load_benchmark_instance("ft06")
print(shopworn.validate(instance, DispatchingRuleSolver("most_work_remaining").solve(instance)))
