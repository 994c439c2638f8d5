"""The command that `plan` suggests when a simple rule beats its plan."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.quoting import command_line
from shopworn.commands.plan.summary import PlanSummary

# The flags that are not their keywords with dashes. Each may be repeated.
_SINGULAR = {
    "defaults": "default",
    "columns": "column",
    "ignore_columns": "ignore-column",
    "tables": "table",
    "ignore_tables": "ignore-table",
    "read_as": "read",
}


def better_command(summary: PlanSummary, scenario: Any, terms: Mapping[str, Any], reading: Mapping[str, Any]) -> str:
    """The robust planner on the same `terms`. If that made the plan, a comparison with policies that react."""
    if summary.is_robust:
        return command("compare", scenario, **reading)
    return command("plan", scenario, planner="robust", **terms, **reading)


def command(name: str, scenario: Any, **keywords: Any) -> str:
    """The command line of a public function's call. What has no path, such as a DataFrame, gets a placeholder."""
    flags = (word for keyword, value in keywords.items() for word in _flag(keyword, value))
    return command_line("shopworn", name, _word(scenario, "SCENARIO"), *flags)


def _flag(keyword: str, value: Any) -> Iterator[str]:
    flag = f"--{_SINGULAR.get(keyword, keyword.replace('_', '-'))}"
    if value is True:
        yield flag
    elif keyword in _SINGULAR and isinstance(value, Mapping):
        for name, own in value.items():
            for each in _several(own):
                yield from (flag, f"{name}={each}")
    elif value is not None and value is not False:
        for each in _several(value) if keyword in _SINGULAR else [value]:
            yield from (flag, _word(each, "FILE"))


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _word(value: Any, placeholder: str) -> str:
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, int | float):
        return f"{value:.15g}"
    return value.isoformat() if hasattr(value, "isoformat") else placeholder
