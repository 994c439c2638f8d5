"""The assumptions about components and spares. A machine that lists no components is one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from scenarios.equipment import Component, Task
from scenarios.errors import InputError
from scenarios.shop import Scenario
from shopworn.studies.truths.kind import Kind, Multiplied, common
from shopworn.studies.truths.places import (
    Place,
    components_at,
    equipment_places,
    spare_places,
    with_components,
    with_machines,
)
from shopworn.summaries.tuning import Value
from shopworn.text import raised
from sim.wear.laws import with_law, with_longer_life

# The laws that a mean and a spread determine, with their names in a sentence.
MATCHED_LAWS = {"weibull": "Weibull", "lognormal": "lognormal", "gamma": "gamma"}

Has = Callable[[Component], Any]


def _of_components(
    title: str,
    says: Any,
    change: Callable[[Component, Any], Component],
    has: Has = lambda _: True,
    thing: str = "",
    key: str = "",
) -> Kind:
    """It changes the components that `has` picks; those have some `thing`. With a `key`, that has its base."""

    def apply(scenario: Scenario, value: Any, place: Place) -> Scenario:
        return with_components(scenario, place, lambda each: change(each, value) if has(each) else each)

    def base(scenario: Scenario, place: Place) -> Value:
        return common(getattr(each, key) for each in components_at(scenario, place) if has(each)) if key else 1

    def lacks(scenario: Scenario, place: Place) -> str | None:
        return None if any(map(has, components_at(scenario, place))) else f"{place.name or 'the shop'} has no {thing}"

    return Kind(title, says, apply, base, places=equipment_places, lacks=lacks)


def _times(entry: Any, key: str, factor: float) -> Any:
    """A key that is left out stays so."""
    return replace(entry, **{key: (value := getattr(entry, key)) and value * factor})


def _multiplier(key: str, title: str, less: str, more: str, has: Has = lambda _: True, thing: str = "") -> Kind:
    return _of_components(title, Multiplied(less, more), lambda each, factor: _times(each, key, factor), has, thing)


def _setting(key: str, title: str, says: str, has: Has = lambda _: True, thing: str = "") -> Kind:
    return _of_components(title, says, lambda each, value: replace(each, **{key: value}), has, thing, key)


def _effort(noun: str, work: str, what: str, has: Has = lambda _: True, thing: str = "") -> Kind:
    """The time or the cost of a repair, a PM or an inspection. A row of the programme may have its own, and the stop
    of a whole machine's PM is a part of it.
    """
    less, more = ("take {change} less time", "take {change} longer") if what == "time" else _COSTS
    title, subject = raised(f"{noun.removesuffix('s')} {what}"), noun + "{of} "
    kind = _multiplier(f"{work}_{what}", title, subject + less, subject + more, has, thing)

    def apply(scenario: Scenario, factor: float, place: Place) -> Scenario:
        def is_meant(row: Task) -> bool:
            return row.task == _TASKS.get(work) and place.holds(row.machine, row.component)

        rows = tuple(_times(row, what, factor) if is_meant(row) else row for row in scenario.programme)
        scenario = replace(kind.apply(scenario, factor, place), programme=rows)
        if work == "pm" and not place.component:
            return with_machines(scenario, place, lambda machine: _times(machine, f"stop_{what}", factor))
        return scenario

    return kind._replace(apply=apply)


_COSTS = "cost {change} less", "cost {change} more"
_TASKS = {"pm": "pm", "inspection": "inspect"}


def _law() -> Kind:
    """Degradation is more than a law of life, since it can be read. So it changes only where it is named."""

    def is_meant(component: Component, place: Place) -> bool:
        return bool(place.component) or not component.degrades

    def apply(scenario: Scenario, law: Any, place: Place) -> Scenario:
        if law not in MATCHED_LAWS:
            cause = "a mean and a spread do not determine such a law"
            raise InputError.one("", cause, f"Use one of {', '.join(MATCHED_LAWS)}", "law")
        if scenario.wear.parameters == "drawn":
            cause = "the parameters that are drawn are those of the fitted law"
            raise InputError.one("", cause, "Leave out --draw-parameters", "law")
        changed = with_components(scenario, place, lambda each: with_law(each, law) if is_meant(each, place) else each)
        return replace(changed, uncertainty=())

    def base(scenario: Scenario, place: Place) -> Value:
        return common(each.law for each in components_at(scenario, place) if is_meant(each, place))

    def lacks(scenario: Scenario, place: Place) -> str | None:
        found = any(is_meant(each, place) for each in components_at(scenario, place))
        return None if found else f"{place.name or 'the shop'} has only components that degrade, which must be named"

    says: dict[Value, str] = {law: f"lives{{of}} follow a {name} law" for law, name in MATCHED_LAWS.items()}
    return Kind("Law of life", says, apply, base, continuous=False, places=equipment_places, lacks=lacks)


def _of_spares(key: str, title: str, says: Any) -> Kind:
    multiplies = isinstance(says, Multiplied)

    def apply(scenario: Scenario, value: Any, place: Place) -> Scenario:
        spares = dict(scenario.spares)
        for name in [place.spare] if place.spare else scenario.spares:
            spares[name] = _times(spares[name], key, value) if multiplies else replace(spares[name], **{key: value})
        return replace(scenario, spares=spares)

    def base(scenario: Scenario, place: Place) -> Value:
        spares = (spare for name, spare in scenario.spares.items() if place.spare in (None, name))
        return 1 if multiplies else common(getattr(spare, key) for spare in spares)

    def lacks(scenario: Scenario, _: Place) -> str | None:
        return None if scenario.spares else "the shop has no spares"

    return Kind(title, says, apply, base, continuous=multiplies, places=spare_places, lacks=lacks)


def _has_shape(component: Component) -> bool:
    return component.shape is not None and not component.degrades


_WARNS: tuple[Has, str] = (lambda each: each.warning, "component with a warning")
_SHOWS: tuple[Has, str] = (lambda each: each.shows_wear, "component that can be inspected")

OF_EQUIPMENT = {
    "scale": _of_components(
        "Life", Multiplied("{who} fail{s} {change} sooner", "{who} last{s} {change} longer"), with_longer_life
    ),
    "shape": _multiplier(
        "shape",
        "Shape of the law",
        "the shape of the failure law{of} is {change} lower",
        "the shape of the failure law{of} is {change} higher",
        _has_shape,
        "law of life with a shape",
    ),
    "law": _law(),
    "repair_time": _effort("repairs", "repair", "time"),
    "repair_cost": _effort("repairs", "repair", "cost"),
    "pm_time": _effort("PMs", "pm", "time"),
    "pm_cost": _effort("PMs", "pm", "cost"),
    "inspection_time": _effort("inspections", "inspection", "time", *_SHOWS),
    "inspection_cost": _effort("inspections", "inspection", "cost", *_SHOWS),
    "pm_restores": _setting("pm_restores", "Age that a PM removes", "a PM{of} removes {share} of the age"),
    "repair_restores": _setting(
        "repair_restores", "Age that a repair removes", "a repair{of} removes {share} of the age"
    ),
    "detection": _setting("detection", "Detection", "inspections{of} find {share} of coming failures", *_WARNS),
    "false_alarm": _setting("false_alarm", "False alarms", "{share} of inspections{of} give a false alarm", *_WARNS),
    "warning": _multiplier(
        "warning",
        "Warning",
        "failures{of} give {change} less warning",
        "failures{of} give {change} more warning",
        *_WARNS,
    ),
    "noise": _multiplier(
        "noise",
        "Noise of readings",
        "readings{of} have {change} less noise",
        "readings{of} have {change} more noise",
        lambda each: each.noise,
        "reading with noise",
    ),
    "flaws": _multiplier(
        "flaws",
        "Flaws",
        "wear{of} causes {change} fewer flaws",
        "wear{of} causes {change} more flaws",
        lambda each: each.flaws,
        "component that causes flaws",
    ),
    "lead_time": _of_spares(
        "lead_time",
        "Lead time of spares",
        Multiplied("spares{of} come {change} sooner", "spares{of} take {change} longer to come"),
    ),
    "stock": _of_spares("stock", "Spares in stock", "the stock of spares{of} is {value}"),
}
