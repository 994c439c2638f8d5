"""Signs that machines were not watched for all the time that a log of events spans."""

import math
from itertools import pairwise

from scenarios.errors import InputError
from scenarios.formats.logs.log import Log, Units
from scenarios.formats.logs.remarks import some

# The chance of a silence in a sound log below which it is named, and that below which it stops the fit.
UNLIKELY, VERY_UNLIKELY = 0.01, 0.001


def check_start(log: Log) -> None:
    """Failures from before a log began are missing from it, so watching from new would make machines look better."""
    times, rows = log.times, [row for rows in log.machines.values() for row in rows]
    logged = [row.start for row in rows if row.meaning not in ("new", "start")]
    if not times.dated or any(row.meaning == "start" for row in rows) or not logged:
        return
    first, last = min(logged), max(logged)
    new = min([*log.installed.values(), *(row.start for row in rows)])
    failures = sorted(row.start for row in rows if row.meaning == "failure")
    if len(log.files) > 1 and len(failures) >= 10 and failures[0] - first > 3 * _longest(failures):
        cause = f"the PMs go back to {times.spoken(first)}, but the failures only to {times.spoken(failures[0])}"
    elif first - new > last - first and first < last:
        cause = f"machines were new from {times.spoken(new)}, but the log's first event is on {times.spoken(first)}"
        if first - new < 3 * (last - first) or len(failures) < 5:
            log.remarks.warnings.append(f"Check the start: {cause}. If the log began only later, give --since.")
            return
    else:
        return
    raise InputError.one(log.source, cause, "Give --since with the date from which failures were logged")


def check_end(log: Log, unended: Units, latest: float) -> None:
    """`unended` have no end row, and would be watched up to `latest`."""
    machines = {unit.machine: log.machines[unit.machine] for unit in unended}
    in_service = all(map(log.is_in_service, machines))
    failures = sorted(row.start for rows in log.machines.values() for row in rows if row.meaning == "failure")
    if len(log.files) > 1 and len(failures) >= 10 and latest - failures[-1] > 3 * _longest(failures):
        spoken = log.times.spoken
        cause = f"the PMs go on to {spoken(latest)}, but the failures only to {spoken(failures[-1])}"
        raise InputError.one(log.source, cause, "Give --until with the date up to which failures were logged")
    if in_service:
        return
    chances = {}
    for name, rows in machines.items():
        times = sorted({row.start for row in rows})
        if len(times) > 2 and latest - times[-1] > 2 * _longest(times):
            # At a steady rate, each later row is as likely to fall anywhere from the first up to the log's end.
            chances[name] = ((times[-1] - times[0]) / (latest - times[0])) ** (len(times) - 1)
    silent = [name for name, chance in chances.items() if chance < UNLIKELY]
    least = min(chances.values(), default=1.0) * len(machines)
    if (none_again := _chance_of_none_again(log, unended, latest)) < UNLIKELY:
        silent, least = list(dict.fromkeys([*silent, *machines])), min(least, none_again)
    if not silent:
        return
    last = [f"{name:.24} ({log.times.spoken(max(row.stop for row in machines[name]))[:10]})" for name in silent]
    cause = f"the rows of {some(last)} stop long before the log does, on {log.times.spoken(latest)}"
    mend = (
        "If they were retired, give each an end row, or give --until last to watch every machine up to its own last "
        "row. If they ran on without failing, give --until with the log's last date"
    )
    if least < VERY_UNLIKELY:
        raise InputError.one(log.source, cause, mend)
    log.remarks.warnings.append(f"Some machines fell silent: {cause}. {mend}.")


def _longest(times: list[float]) -> float:
    return max(b - a for a, b in pairwise(times))


def _chance_of_none_again(log: Log, unended: Units, latest: float) -> float:
    """That no machine fails twice, at the fleet's mean rate. Units that are scrapped when they fail never do."""
    failures = [[row.start for row in rows if row.meaning == "failure"] for rows in unended.values()]
    if any(len(own) > 1 for own in failures):
        return 1.0
    # Where just the units that did not fail have end rows, a failure is the end of the others.
    spared = [rows for unit, rows in log.units.items() if unit not in unended]
    if spared and len(failures) >= 3 and all(failures) and all(r.meaning != "failure" for own in spared for r in own):
        return 0.0
    watched = sum(
        (latest if unit in unended else max(row.stop for row in rows))
        - min(log.installed.get(unit.machine, math.inf), *(row.start for row in rows))
        for unit, rows in log.units.items()
    )
    after = [latest - own[0] for own in failures if own]
    return math.exp(-sum(after) * len(after) / watched) if watched > 0 else 1.0
