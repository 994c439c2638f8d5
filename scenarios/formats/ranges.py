"""The range of each numeric field, taken from the annotations of the shop's classes."""

from functools import cache
from typing import Any, get_args, get_type_hints

from annotated_types import Ge, Gt, Le

from scenarios.shop import Job, Machine, Scenario


def out_of_range(name: str, value: float) -> tuple[str, str] | None:
    """The cause and the mend, if `value` does not suit that field of a machine, a job or the scenario."""
    for bound in _bounds(name):
        if isinstance(bound, Gt) and not value > bound.gt:  # type: ignore[operator]
            return f"{value:g} is too small", f"Give more than {bound.gt:g}"
        if isinstance(bound, Ge) and not value >= bound.ge:  # type: ignore[operator]
            return f"{value:g} is too small", f"Give {bound.ge:g} or more"
        if isinstance(bound, Le) and not value <= bound.le:  # type: ignore[operator]
            return f"{value:g} is too large", f"Give {bound.le:g} or less"
    return None


@cache
def _bounds(name: str) -> list[Any]:
    hints = (get_type_hints(kind, include_extras=True) for kind in (Machine, Job, Scenario))
    found = [next(fields[name] for fields in hints if name in fields)]
    for hint in found:
        found += get_args(hint)
    return [bound for bound in found if isinstance(bound, Ge | Gt | Le)]
