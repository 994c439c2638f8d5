"""The risk report's sentences and tables."""

import math

from policies.lookup import AS_GIVEN
from scenarios.dates import dates_of
from scenarios.shop import Scenario
from shopworn.commands.validate.details import most_followed
from shopworn.reports.sentences import precision
from shopworn.reports.tables import Data
from shopworn.stats.estimates import enough_for_level, shown_level
from shopworn.text import Cells, counted, date, interval, number, percent, rounded_up, some

# Longer tables show their riskiest rows; the summary has all.
MOST_ROWS = 60
SHORT_DATE = "%d %b %H:%M"


def verdict(data: Data) -> list[str]:
    plan, risk = data["policies"][AS_GIVEN], data["risk"]
    on_time, tail = plan["metrics"]["on_time"], plan["tail"]
    has_dates = any(job["due"] is not None for job in risk["jobs"].values())
    sentences = [
        f"All jobs are on time in {interval(on_time, share=True)} of {counted(data['replications'], 'run')}."
        if has_dates
        else "No job has a due date, so none is ever late.",
        *_requirement(data, on_time),
        f"The plan costs {interval(plan['metrics']['total_cost'])} on average, "
        f"against {number(plan['planned']['total_cost'])} as planned. "
        f"One run in twenty costs over {number(tail['p95']['mean'])}, "
        f"and those average {number(tail['cvar95']['mean'])}.",
    ]
    id, job = min(risk["jobs"].items(), key=lambda entry: entry[1]["on_time"]["mean"])
    if job["on_time"]["mean"] < 1:
        sentences.append(
            f"{id} is most at risk: it is on time in {interval(job['on_time'], share=True)}, and can be promised for "
            f"{_promise(job)} with {_confidence(risk)} confidence."
        )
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
        sentences.append(
            f"{len(improved['changes'])} changes together save {interval(improved['saving'])}"
            + f", with all jobs on time in {interval(improved['on_time'], share=True)}" * has_dates
            + "."
        )
    return [*sentences, *precision(data)]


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


def riskiest(data: Data, most: int) -> dict[str, Data]:
    """The jobs in their own order or, if there are more than `most`, those least often on time."""
    jobs = data["risk"]["jobs"]
    return dict(
        jobs if len(jobs) <= most else sorted(jobs.items(), key=lambda entry: entry[1]["on_time"]["mean"])[:most]
    )


def jobs(data: Data, scenario: Scenario, most: int = MOST_ROWS) -> Cells:
    shown, dates = riskiest(data, most), dates_of(scenario)
    rows = [
        [
            id,
            *(date(dates, job[key], SHORT_DATE) or number(job[key], 4) for key in ("due", "planned")),
            interval(job["on_time"], share=True),
            *(date(dates, job[key], SHORT_DATE) or rounded_up(job[key], 4) for key in ("p50", "p80", "p95")),
            date(dates, job["promise"]["mean"], SHORT_DATE) or _promise(job),
        ]
        for id, job in shown.items()
    ]
    total = len(data["risk"]["jobs"])
    title = "Job" if len(shown) == total else f"Riskiest {len(shown)} of {total:,} jobs"
    return [title, "Due", "Planned end", "On time", "P50", "P80", "P95", f"Promise ({_confidence(data['risk'])})"], rows


def machines(data: Data, most: int = MOST_ROWS) -> Cells:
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


def operations(data: Data, most: int = 10) -> Cells:
    rows = [
        [f"{o['job']}.{o.get('name', o['operation'])}", o["machine"], interval(o, share=True)]
        for o in data["risk"]["criticality"][:most]
    ]
    return ["Operation", "Machine", "On a late job's critical path"], rows


def suggestions(data: Data) -> Cells:
    risk = data["risk"]
    entries = [(entry["change"], entry) for entry in risk["suggestions"]]
    if risk["improved"] and len(risk["improved"]["changes"]) > 1:
        entries.append((f"The improved plan ({len(risk['improved']['changes'])} changes)", risk["improved"]))
    rows = [[title, interval(entry["saving"]), interval(entry["on_time"], share=True)] for title, entry in entries]
    return ["Change", "Saving", "All on time"], rows
