"""What a benchmark says, and its tables."""

import math
from collections.abc import Iterator
from statistics import fmean

from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.commands.benchmark.summary import BenchmarkSummary, MethodFacts, Score, mean_gap
from shopworn.commands.run.markup import Grid
from shopworn.reports.bar_chart import Bar
from shopworn.stats.estimates import Estimate

MOST_LETTERS, MOST_BARS = 38, 10


def answer(summary: BenchmarkSummary) -> Iterator[Said]:
    ranked = _ranked(summary)
    asked, others = ([method for method in ranked if method.asked is wanted] for wanted in (True, False))
    instances = text.counted(len(summary.instances), "instance")
    if ranked:
        first = (asked or others)[0]
        subject = first.title if len(asked) == 1 else f"the best {'of yours' if asked else 'method'}, {first.title},"
        yield f"On {instances}, {subject} {_standing(summary, first)}."
    if asked and others:
        yield f"The best bundled method, {others[0].title}, {_standing(summary, others[0])}."
    if ranked:
        yield _budget(summary)
    yield _checks(summary)


def verdict(summary: BenchmarkSummary) -> list[str]:
    sentences = [f"{method.name} {_standing(summary, method)}." for method in _ranked(summary)]
    for method in summary.methods:
        scores = summary.scores_of(method.name)
        if below := [score.instance for score in scores if score.gap.high is not None and score.gap.high < 0]:
            sentences.append(f"{method.name} clearly beats the best-known solution of {text.some(below)}.")
    if summary.methods:
        sentences.append(_budget(summary))
        sentences.append(
            "Each gap is to the best-known solution on the same draws. Its 95 % interval is that of the simulation, "
            f"and holds for the plans of seed {summary.seed}."
        )
    return [*sentences, _checks(summary)]


def table(summary: BenchmarkSummary) -> Table:
    if not summary.methods:
        return instances(summary)
    long = {each.instance.name for each in summary.instances if each.instance.long_run}
    mixed, rows = 0 < len(long) < len(summary.instances), []
    for method in _ranked(summary):
        scores = summary.scores_of(method.name)
        kinds = [[score for score in scores if (score.instance in long) is wanted] for wanted in (False, True)]
        seconds = [score.seconds for score in scores if score.seconds is not None]
        gaps = [_gap(mean_gap(own)) for own in (scores, *kinds * mixed)]
        rows.append([_label(method), *gaps, text.roughly(fmean(seconds)) if seconds else "-"])
    note = "Gaps are to the best-known costs. Seconds are the planner's, for a batch."
    note += " * marks yours." * any(method.asked for method in summary.methods)
    return Table(["Method", "Mean gap", *["Batches", "Long runs"] * mixed, "Seconds"], rows, 1, note)


def instances(summary: BenchmarkSummary) -> Table:
    rows = []
    for checked in summary.instances:
        instance = checked.instance
        bound = "-" if instance.bound is None else f"{math.floor(instance.bound):,}"
        check = "agrees" if checked.agrees else f"{checked.simulated:.6g}"
        rows.append([instance.name, instance.tier, text.interval(instance.best.cost), bound, check])
    return Table(["Instance", "Tier", "Best known", "Lower bound", "Simulated anew"], rows, 2)


def gaps(summary: BenchmarkSummary) -> Grid:
    """A row for each instance. The least gap of each is bold."""
    names = [method.name for method in summary.methods]
    found = {(score.instance, score.method): score for score in summary.scores}
    labels, rows, bold = ["Instance", "Best known"], [], []
    for instance in (checked.instance for checked in summary.instances):
        scores = [found[instance.name, name] for name in names]
        rows.append([instance.name, text.interval(instance.best.cost), *(_gap(score.gap) for score in scores)])
        bold.append({len(labels) + place for place in _least(scores)})
    footer = [["Mean gap", "", *(_gap(summary.mean_gaps[name]) for name in names)]] if names else []
    return Grid([*labels, *names], rows, bold, 1, footer)


def bars(summary: BenchmarkSummary) -> list[Bar]:
    """The mean gaps; or, with no method, how much of each best-known cost its lower bound proves."""
    if summary.methods:
        found = ((method, summary.mean_gaps[method.name]) for method in _ranked(summary)[:MOST_BARS])
        return [Bar(method.title, _gap(gap), gap, marked=method.asked) for method, gap in found]
    shown = [checked.instance for checked in summary.instances][:MOST_BARS]
    shares = ((each.name, (each.bound or 0.0) / each.best.cost.mean) for each in shown)
    return [
        Bar(name, text.percent(share, 0) if share else "none", Estimate(share, None, None)) for name, share in shares
    ]


def _ranked(summary: BenchmarkSummary) -> list[MethodFacts]:
    by_name = {method.name: method for method in summary.methods}
    return [by_name[name] for name in summary.mean_gaps]


def _least(scores: list[Score]) -> list[int]:
    least = min((score.gap.mean for score in scores if not score.overloaded), default=math.nan)
    return [place for place, score in enumerate(scores) if score.gap.mean == least]


def _standing(summary: BenchmarkSummary, method: MethodFacts) -> str:
    if overloaded := sum(score.overloaded for score in summary.scores_of(method.name)):
        rest = [score for score in summary.scores_of(method.name) if not score.overloaded]
        elsewhere = f", and elsewhere {_costs(mean_gap(rest))}" if rest else ""
        return f"cannot keep up in {text.counted(overloaded, 'long run')}{elsewhere}"
    return _costs(summary.mean_gaps[method.name])


def _costs(gap: Estimate) -> str:
    if gap.mean >= 0:
        return f"costs {text.interval(gap, share=True)} more than the best known"
    saving = Estimate(-gap.mean, gap.high and -gap.high, gap.low and -gap.low)
    return f"costs {text.interval(saving, share=True)} less than the best known"


def _budget(summary: BenchmarkSummary) -> str:
    settings, kinds = summary.settings, {each.instance.long_run for each in summary.instances}
    by_effort = f"an effort of {settings.effort:g}"
    if not settings.time_limit or kinds == {True}:
        return f"Each search had {by_effort}."
    return f"Each search had {settings.time_limit:g} s{f', or in a long run {by_effort}' * (True in kinds)}."


def _checks(summary: BenchmarkSummary) -> str:
    count = len(summary.instances)
    if wrong := sum(not each.agrees for each in summary.instances):
        return f"Simulation does not confirm {wrong} of {text.counted(count, 'best-known cost')}."
    return f"Simulation confirms {f'all {count} best-known costs' if count > 1 else 'the best-known cost'}."


def _gap(gap: Estimate) -> str:
    return "overloaded" if math.isnan(gap.mean) else text.interval(gap, share=True)


def _label(method: MethodFacts) -> str:
    name = method.name if len(method.name) <= MOST_LETTERS else f"…{method.name[1 - MOST_LETTERS :]}"
    return name + " *" * method.asked
