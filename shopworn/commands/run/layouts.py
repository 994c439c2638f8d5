"""What a table for a paper can show, and the checks of a request for one."""

from dataclasses import replace

from scenarios.errors import InputError, suggest
from shopworn.commands.run.summary import PLANNERS, POLICIES, Layout
from shopworn.studies.options import whole
from sim.accounting.metrics import METRICS
from sim.accounting.observed import LONG_RUN_METRICS

OBJECTIVE, SECONDS, EVALUATIONS = OF_PLANNERS = ("objective", "seconds", "evaluations")
OF_LONG_RUNS = tuple(metric for metric in LONG_RUN_METRICS if metric not in METRICS)
KNOWN = (*LONG_RUN_METRICS, *OF_PLANNERS)
HIGHER_IS_BETTER = ("on_time", "jobs_on_time", "availability", "throughput", "utilisation")
BOTH = "both"
COLUMNS = (POLICIES, PLANNERS, BOTH)
BEST, BEST_KNOWN = GAPS = ("best", "best-known")
MOST_DIGITS = 12


def checked(layout: Layout) -> Layout:
    """`gaps=True` stands for the gaps to the best."""
    if isinstance(layout.gaps, bool):
        layout = replace(layout, gaps=BEST if layout.gaps else None)
    check_metric(layout.metric)
    for key, value, known in (("columns", layout.columns, COLUMNS), ("gaps", layout.gaps, GAPS)):
        if value is not None and value not in known:
            raise InputError.one(key, f"it is {value!r:.60}", suggest(str(value), known))
    if not isinstance(layout.mean_rank, bool):
        raise InputError.one("mean_rank", f"it is {layout.mean_rank!r:.60}", "Give true or false")
    if layout.metric in OF_PLANNERS and layout.columns not in (None, PLANNERS):
        raise InputError.one("columns", f"only planners have {layout.metric}", "Leave it out")
    return layout if layout.digits is None else replace(layout, digits=whole("digits", layout.digits, 0, MOST_DIGITS))


def check_metric(metric: object) -> None:
    if metric not in KNOWN:
        raise InputError.one("metric", f"there is no metric {metric!r:.60}", suggest(str(metric), KNOWN))
