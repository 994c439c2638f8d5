"""A fit's answer, and what its details say beside."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.formats.logs.remarks import some
from shopworn import text
from shopworn.answers.composing import Said
from shopworn.commands.fit.estimation.climbing import Z
from shopworn.commands.fit.estimation.group import ENOUGH_FOR_EACH_PARAMETER, Group
from shopworn.commands.fit.estimation.laws import LOGNORMAL, WEIBULL, title_of
from shopworn.commands.fit.into.changes import Changes


def answer_for_one(group: Group, unit: str | None) -> list[Said]:
    """What to do, how long they last, and how sure that is."""
    plural = f"{group.noun}s"
    advice = {
        "rises": f"Consider PMs by age: these {plural} wear out, and fail more often as they get older",
        "falls": f"Do no PMs by age: these {plural} fail less as they get older, so a PM would bring more failures",
        None: f"PMs by age will save little: these {plural} fail about as often at any age",
    }[group.course]
    if group.may_wear:
        advice = f"Change no PMs on this alone: it cannot tell whether these {plural} wear out"
    if group.paths:
        advice = f"Time PMs by the readings: these {plural} wear steadily towards their limit"
    life = _life(group, f" {unit}" if unit else "")
    law = f"by a {title_of(group.law)} law with the shape {with_interval(group, 'shape')}"
    rough = ", so it is rough" * (
        (group.paths.readings if group.paths else group.failures) < 2 * ENOUGH_FOR_EACH_PARAMETER
    )
    sure = f"That rests on {group.extent}{rough}"
    return [advice, [life] if group.paths else [f"{life}, {law}", life], [f"{sure}{_among_laws(group)}", sure]]


def answer_for_many(groups: Sequence[Group], skipped: int) -> list[Said]:
    """Where PMs can pay, the costliest first, and how sure that is."""
    noun = "component" if groups[0].history.of_parts else "group"
    worn = [_spoken(group) for group in by_burden(groups) if group.course == "rises"]
    improving = [_spoken(group) for group in by_burden(groups) if group.course == "falls"]
    share = f"{len(worn):,} of {text.counted(len(groups), noun)} {'wears' if len(worn) == 1 else 'wear'} out"
    advice = [f"Consider PMs first for {some(worn, most)}: {share}" for most in (3, 1)] if worn else []
    if worn:
        advice.append(f"Consider PMs: {share}")
    elif any(group.may_wear for group in groups):
        advice.append(f"Change no PMs on this alone: no {noun} is shown to wear out, though some may")
    else:
        advice.append(f"PMs by age will save little: no {noun} fails much more often as it gets older")
    harm = [f"A PM would bring more failures on {some(improving, most)}" for most in (3, 1)] if improving else None
    failures = text.counted(sum(group.failures for group in groups), "failure")
    if left_out := sum(group.history.left_out for group in groups):
        counted = sum(group.failures for group in groups)
        failures = f"{counted:,} of the log's {counted + left_out:,} failures"
    readings = sum(group.paths.readings for group in groups if group.paths and group.basis.source == "own")
    sure = f"That rests on {failures}" + f" and {text.counted(readings, 'reading')}" * bool(readings)
    borrowing = sum(group.basis.source == "borrowed" for group in groups)
    untold = sum(bool(group.as_good) for group in groups)
    assumed = sum(group.basis.source == "assumed" for group in groups)
    caveats = [f"{text.counted(borrowing, noun)} with few must borrow from like ones"] * bool(borrowing)
    caveats += [f"for {assumed:,} the shape is assumed"] * bool(assumed)
    caveats += [f"for {untold:,} the data cannot tell the law"] * bool(untold)
    caveats += [f"{skipped:,} more could not be fitted"] * bool(skipped)
    return [advice, ["; ".join([sure, *caveats]), sure], harm]


def of_scenario(changes: Changes) -> Said:
    """Which clock the fitted scenario is on."""
    laws = text.counted(changes.laws, "law")
    programme = f" and {text.counted(changes.tasks, 'regular task')}" * bool(changes.tasks)
    return [f"The scenario gets {laws}{programme}; {changes.clock}", f"In the scenario, {changes.clock}"]


def findings(groups: Sequence[Group], pooled: bool) -> Iterator[str]:
    if pooled:
        yield groups[0].verdict
    else:
        courses = {
            "rises": "The failure rate rises with age in {}.",
            "falls": "The failure rate falls with age in {}.",
            None: "The log does not show a change with age in {}.",
        }
        for course, sentence in courses.items():
            if names := [group.name for group in groups if group.course == course]:
                yield sentence.format(some(names, 10))
    if borrowing := [group.name for group in groups if group.basis.source == "borrowed"]:
        yield f"These have too little to be fitted alone, and borrow from their likes: {some(borrowing, 60)}."
    for group in (group for group in groups if group.as_good):
        laws = text.listed([title_of(law) for law in (group.law, *group.as_good)])
        yield f"{'The' if pooled else f'For {group.name}, the'} data cannot tell the {laws} laws apart."


def with_interval(group: Group, parameter: str) -> str:
    """`2.3 (1.1 to 4)`."""
    return _with_limits(*group.parameters()[parameter][:3])


def burden(group: Group) -> float:
    """What its repairs cost in the log. 0 if that has no costs."""
    return sum(work.cost or 0.0 for work in group.history.work("repair"))


def by_burden(groups: Sequence[Group]) -> list[Group]:
    return sorted(groups, key=lambda group: (-burden(group), -group.failures))


def _spoken(group: Group) -> str:
    """`the spindle of M1`, for the group `M1: spindle`."""
    record = group.history.records[0]
    return (
        f"the {record.unit.part} of {record.machine}"
        if group.name == record.unit.name != record.machine
        else group.name
    )


def _with_limits(value: float, low: float, high: float, unit: str = "") -> str:
    """With the digits that the interval supports."""
    digits = 2 + sum(high - low < share * abs(value) for share in (0.5, 0.05))
    span = f"{text.roughly(low, digits)} " + ("or more" if math.isinf(high) else f"to {text.roughly(high, digits)}")
    return f"{text.roughly(value, digits)}{unit} ({span})"


def _life(group: Group, unit: str) -> str:
    conditions = "at conditions of 0, " * bool(group.beta)
    if share := {WEIBULL.name: "63 %", LOGNORMAL.name: "half"}.get(group.law):
        said = f"{conditions}{share} of new ones fail within {_with_limits(*group.parameters()['scale'][:3], unit)}"
        return said[0].upper() + said[1:]
    return f"{conditions}a new one lasts {_with_limits(*mean_life(group), unit)} on average".replace("a", "A", 1)


def mean_life(group: Group) -> tuple[float, float, float]:
    """With a 95 % interval by the delta method, which suits the gamma law and the gamma process."""
    from sim.wear.laws import Degradation, Gamma

    def log_mean(shift: Sequence[float]) -> float:
        shape, scale = np.array([group.shape, group.scale]) * np.exp(shift)
        limit = group.estimate.fails_at
        return math.log((Degradation(shape, scale, limit) if limit else Gamma(shape, scale)).mean)

    step, centre = 1e-3, log_mean([0, 0])
    gradient = np.array([log_mean([step, 0]) - centre, log_mean([0, step]) - centre]) / step
    error = math.sqrt(gradient @ group.covariance[:2, :2] @ gradient)
    return math.exp(centre), math.exp(centre - Z * error), math.exp(centre + Z * error)


def _among_laws(group: Group) -> str:
    if group.as_good:
        return f", and the data cannot tell that law from the {' or '.join(map(title_of, group.as_good))} law"
    others = [title_of(each.law) for each in group.candidates[1:]]
    return f", and that law fits clearly better than the {' or '.join(others)} law" * bool(others)
