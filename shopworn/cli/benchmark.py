"""The flags of `benchmark`."""

from typing import Any

import shopworn
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, group
from shopworn.cli.printing import run_study


@group(
    "What to run",
    planners=shared.PLANNERS,
    policies=shared.POLICIES,
    tier=Flag(str, "NAME", "small (default), medium, large or all."),
    instances=Flag(str, "A,B", "Names in place of a tier, such as batch-50 or 'run-*'."),
    alone=Flag(bool, None, "Leave out the bundled methods."),
    check=Flag(bool, None, "Only simulate the best-known solutions; by default, of all tiers."),
)
@group(
    "Budget",
    time_limit=Flag(float, "S", "Seconds for each search. Default: 1, 5 or 20, by the tier."),
    effort=Flag(float, "X", "Count evaluations instead, so that a seed fixes the result."),
    seed=Flag(int, "N", "That of the searches. The evaluation draws are fixed. Default: 0."),
    replications=Flag(int, "N", "Use the first N draws of each instance. Default: all, and fewer for a slow method."),
    workers=shared.WORKERS,
    resume=Flag(bool, None, "Continue the broken run in --out."),
)
@shared.output
def benchmark(**flags: Any) -> None:
    """Run planners and policies on the frozen suite, beside its best-known costs."""
    run_study(shopworn.benchmark, **flags)
