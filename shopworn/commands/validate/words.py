"""The risk report's sentences and tables."""

import math
from bisect import bisect_left
from collections.abc import Callable
from heapq import nsmallest
from itertools import accumulate

from policies.lookup import AS_GIVEN
from scenarios.dates import dates_of
from scenarios.shop import Scenario
from shopworn.commands.validate.details import LEVELS, most_followed
from shopworn.commands.validate.lateness import many, ranking, settled, status
from shopworn.reports.cells import JobRisk, Keyed
from shopworn.reports.sentences import precision
from shopworn.reports.tables import Data
from shopworn.stats.estimates import enough_for_level, shown_level
from shopworn.text import Cells, counted, date, interval, listed, number, percent, rounded_up, some

# Of many jobs, a smaller chance that all are on time is not worth a sentence.
TELLING_CHANCE = 0.01
SHORT_DATE = "%d %b %H:%M"


def verdict(data: Data) -> list[str]:
    plan, risk = data["policies"][AS_GIVEN], data["risk"]
    on_time, tail, large = plan["metrics"]["on_time"], plan["tail"], many(risk["jobs"])
    has_dates = any(job["due"] is not None for job in risk["jobs"].values())
    sentences = _late_jobs(data) if large else []
    if not has_dates:
        sentences.append("No job has a due date, so none is ever late.")
    elif not large or on_time["mean"] >= TELLING_CHANCE or data["settings"]["require_on_time"] is not None:
        runs = counted(data["replications"], "run")
        sentences.append(f"All jobs are on time in {interval(on_time, share=True)} of {runs}.")
    sentences += [
        *_requirement(data, on_time),
        f"The plan costs {interval(plan['metrics']['total_cost'])} on average, "
        f"against {number(plan['planned']['total_cost'])} as planned. "
        f"One run in twenty costs over {number(tail['p95']['mean'])}, "
        f"and those average {number(tail['cvar95']['mean'])}.",
    ]
    if not large:
        sentences += _most_at_risk(risk)
    for id, machine in list(risk["attribution"]["machines"].items())[:1]:
        if (machine["saving"]["low"] or 0) > 0:
            share = percent(machine["saving"]["mean"] / risk["attribution"]["tardiness_cost"]["mean"], 0)
            sentences.append(f"If {id} never failed, {share} of the tardiness would go.")
    if risk["suggestions"]:
        best = risk["suggestions"][0]
        sentences.append(f"The best single change saves {interval(best['saving'])}. {best['change']}.")
    elif data["settings"]["suggestions"]:
        sentences.append("No single change that was tried saves for certain.")
    if (improved := risk["improved"]) and len(improved["changes"]) > 1:
        outcome = f", with all jobs on time in {interval(improved['on_time'], share=True)}" * has_dates
        if large:
            outcome = f", and leave {interval(improved['late_jobs'])} jobs late"
        sentences.append(f"{len(improved['changes'])} changes together save {interval(improved['saving'])}{outcome}.")
    return [*sentences, *precision(data)]


def _late_jobs(data: Data) -> list[str]:
    """How many of many jobs end late, which, and what they cost."""
    lateness, risk, runs = data["lateness"], data["risk"], counted(data["replications"], "run")
    total = f"{lateness['jobs_due']:,} jobs" + " with a due date" * (lateness["jobs_due"] < len(risk["jobs"]))
    if not lateness["late_jobs"]["mean"]:
        return [f"None of the {total} was late in any of {runs}.", *_late_as_planned(data)]
    sentences = [
        f"Of the {total}, {interval(lateness['late_jobs'])} are expected to be late, at a cost of "
        f"{interval(lateness['tardiness_cost'])}.",
        *_dearest(risk["jobs"]),
        *(_late_as_planned(data) or ["No job is late as planned."]),
    ]
    causes = "Failures and other delays" if lateness["other_delays"] else "Failures"
    at_risk, safe, level = lateness["at_risk"], len(lateness["safe"]["jobs"]), _confidence(risk)
    if ids := at_risk["jobs"]:
        sentences.append(
            f"{causes} put {counted(len(ids), 'job')} at risk that the plan has on time: {some(ids)}. "
            f"{'That is expected' if len(ids) == 1 else 'Those are expected'} to cost "
            f"{interval(at_risk['tardiness_cost'])}."
        )
    if safe:
        due = "its due date" if safe == 1 else "their due dates"
        sentences.append(f"{counted(safe, 'job')} can be promised for {due} with {level} confidence.")
    return sentences


def _dearest(jobs: Data) -> list[str]:
    costs = {id: cost for id in ranking(jobs) if (cost := jobs[id]["tardiness_cost"])["mean"]}
    if not costs:
        return []
    named = listed([f"{id} ({interval(cost)})" for id, cost in list(costs.items())[:3]])
    totals = list(accumulate(cost["mean"] for cost in costs.values()))
    half = 1 + bisect_left(totals, totals[-1] / 2)
    share = f"; the first {half:,} carry half of the cost" * (half > 1 and len(costs) > 3)
    return [f"The dearest {'is' if len(costs) == 1 else 'are'} {named}{share}."]


def _late_as_planned(data: Data) -> list[str]:
    group = data["lateness"]["late_as_planned"]
    if not (ids := group["jobs"]):
        return []
    return [
        f"{counted(len(ids), 'job is', 'jobs are')} late as planned, before any failure: {some(ids)}. That costs "
        f"{number(group['planned_cost'])} as planned, and {interval(group['tardiness_cost'])} on average."
    ]


def _most_at_risk(risk: Data) -> list[str]:
    id = ranking(risk["jobs"])[0]
    if (job := risk["jobs"][id])["on_time"]["mean"] == 1:
        return []
    return [
        f"{id} is most at risk: it is on time in {interval(job['on_time'], share=True)}, and can be promised "
        f"for {_promise(job)} with {_confidence(risk)} confidence."
    ]


def _promise(job: Data) -> str:
    return job["promise_date"] or rounded_up(job["promise"]["mean"], 4)


def _confidence(risk: Data) -> str:
    """That which was asked for or, rounded down, the lower one that the runs support."""
    level = shown_level(risk["confidence"], risk["replications"])
    if level < risk["confidence"]:
        scale = 10 ** (2 + math.ceil(-math.log10(1 - level)))
        level = math.floor(level * scale) / scale
    return f"{100 * level:.10g} %"


def warnings(risk: Data) -> list[str]:
    found, count, needed = [], risk["replications"], enough_for_level(risk["confidence"])
    if count < needed:
        most = most_followed(len(risk["jobs"]))
        found.append(
            f"{counted(count, 'run')} cannot support a confidence of {100 * risk['confidence']:.10g} %: the promises "
            f"are only shown to hold with {_confidence(risk)}. It takes at least {needed:,} replications"
            + f", and jobs are followed in at most {most:,}" * (needed > most)
            + "."
        )
    changes = [*risk["suggestions"], *filter(None, [risk["improved"]])]
    rare = {
        "the tardiness cost of": risk["rare_tardiness"],
        "the saving if there were no failure on": risk["attribution"]["rare_savings"],
        "the saving of": [change["plan_file"] for change in changes if change["skewed"]],
    }
    if figures := [f"{figure} {some(names)}" for figure, names in rare.items() if names]:
        found.append(
            f"These hang on a few runs or on none, so their intervals may be too narrow: {'; '.join(figures)}."
        )
    return found


def _requirement(data: Data, on_time: Data) -> list[str]:
    if (required := data["settings"]["require_on_time"]) is None:
        return []
    close = " It is too close to be sure of; more replications would settle it." * (
        on_time["low"] < required < on_time["high"]
    )
    return [f"That {'meets' if data['passed'] else 'falls short of'} the required {100 * required:g} %.{close}"]


def riskiest(data: Data, most: int | None = None) -> dict[str, Data]:
    """The jobs with the greatest expected cost first."""
    jobs = data["risk"]["jobs"]
    return {id: jobs[id] for id in ranking(jobs)[:most]}


def jobs(data: Data, scenario: Scenario, most: int | None = None, brief: bool = False) -> Cells:
    """A `brief` table leaves the percentiles out, to fit a terminal."""
    shown, dates = riskiest(data, most), dates_of(scenario)
    levels = [] if brief else list(LEVELS)

    def moment(time: float | None, written: Callable[..., str] = number) -> str:
        return Keyed(date(dates, time, SHORT_DATE) or written(time, 4), time)

    rows = [
        [
            id,
            status(job),
            interval(job["tardiness_cost"]),
            interval(job["on_time"], share=True),
            *(moment(job[key]) for key in ("due", "planned")),
            *(moment(time, rounded_up) for time in (job["promise"]["mean"], *(job[key] for key in levels))),
        ]
        for id, job in shown.items()
    ]
    total = len(data["risk"]["jobs"])
    title = "Job" if len(shown) == total else f"{len(shown)} of {total:,} jobs"
    times = ["Due", "Planned end", f"Promise ({_confidence(data['risk'])})", *map(str.upper, levels)]
    return [title, "Risk", "Expected cost", "On time", *times], rows


def job_risks(data: Data, scenario: Scenario) -> dict[str, JobRisk]:
    """What a chart says of each job."""
    header, rows = jobs(data, scenario, brief=True)
    return {row[0]: JobRisk(row[1], {header[at]: row[at] for at in (2, 3, -1)}) for row in rows}


def machines(data: Data, most: int | None = None) -> Cells:
    attribution = data["risk"]["attribution"]
    whole = attribution["tardiness_cost"]["mean"]
    rows = [
        [
            id,
            number(m["expected_failures"], 2),
            interval(m["saving"]),
            percent(m["saving"]["mean"] / whole if whole else None, 0),
        ]
        for id, m in list(attribution["machines"].items())[:most]
    ]
    return ["Machine", "Failures as planned", "Tardiness cost saved if it never failed", "Share"], rows


def operations(data: Data, most: int = 25) -> Cells:
    """Those through which most cost goes. A study of an earlier release has only their chances."""
    found = data["risk"]["criticality"]
    priced = "cost" in found[0]
    rows = [
        [f"{o['job']}.{o.get('name', o['operation'])}", o["machine"], interval(o, share=True)]
        + ([interval({"mean": o["cost"], "low": o["cost_low"], "high": o["cost_high"]})] if priced else [])
        for o in (nsmallest(most, found, key=lambda o: -settled(o["cost"])) if priced else found[:most])
        if o["mean"]
    ]
    return ["Operation", "Machine", "On a late job's critical path", *["Tardiness cost through it"] * priced], rows


def suggestions(data: Data) -> Cells:
    risk = data["risk"]
    entries = [(entry["change"], entry) for entry in risk["suggestions"]]
    if risk["improved"] and len(risk["improved"]["changes"]) > 1:
        entries.append((f"The improved plan ({len(risk['improved']['changes'])} changes)", risk["improved"]))
    large = "lateness" in data and many(risk["jobs"])
    rows = [
        [title, interval(e["saving"]), interval(e["late_jobs"]) if large else interval(e["on_time"], share=True)]
        for title, e in entries
    ]
    return ["Change", "Saving", "Jobs late" if large else "All on time"], rows
