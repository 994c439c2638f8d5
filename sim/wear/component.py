"""What conditions, ageing and restoring do to one component (Eqs. 14 and 15), exactly, stretch by stretch.

`component` is a COMPONENT, and `curves` is that of its `Wears`. Between two changes of the conditions, ageing only adds
to its `age`, and it fails at its `failure_age`.
"""

import math
from typing import Any

from sim.jit import plain
from sim.jit.records import Array
from sim.jit.shared import shared, shared_inline
from sim.random.draws import failure_threshold
from sim.wear.ageing import age_at, level_at, restored, wear_price
from sim.wear.curves import along_curve
from sim.wear.degradation import hidden_level, set_out
from sim.wear.records import AGES, DEGRADING, HAZARDS, WEIBULL


@shared_inline
def cumulative_hazard(component: Any, curves: Array, age: float) -> float:
    if component.form == WEIBULL:
        return level_at(age, component.true_shape, component.true_scale)
    return along_curve(curves, plain(AGES), component.first_point, component.stop_point, age)


@shared_inline
def age_after_gaining(component: Any, curves: Array, hazard: float) -> float:
    """The age at which it will have gained `hazard` since it was last reckoned, under the present conditions."""
    rate = component.weight * component.strain
    if rate == 0:
        return math.inf
    level = component.level + hazard / rate
    if component.form == WEIBULL:
        return age_at(level, component.true_shape, component.true_scale)
    return along_curve(curves, plain(HAZARDS), component.first_point, component.stop_point, level)


@shared_inline
def reckon(component: Any, curves: Array) -> None:
    """Bring its hazard up to its age."""
    if component.weight > 0 and component.age != component.reckoned_at:
        level = cumulative_hazard(component, curves, component.age)
        gained = component.weight * component.strain * (level - component.level)
        component.hazard += gained
        component.left = component.left - gained if component.left > gained else 0.0
        component.level, component.reckoned_at = level, component.age


@shared_inline
def foresee(component: Any, curves: Array) -> None:
    """Find its failure age from what is left of its threshold. It has just been reckoned."""
    if component.left < math.inf:
        component.failure_age = age_after_gaining(component, curves, component.left)


@shared_inline
def bear(component: Any, curves: Array, multiplier: float) -> None:
    """The conditions change."""
    if component.exposure != 1:
        multiplier = multiplier**component.exposure
    if component.paced:
        component.speed = multiplier
    elif multiplier != component.strain:
        reckon(component, curves)
        component.strain = multiplier
        foresee(component, curves)


@shared
def restore(component: Any, curves: Array, share: float, anchor: float) -> None:
    reckon(component, curves)
    age = restored(component, component.age, anchor, share)
    component.shed += component.age - age
    component.age = component.reckoned_at = component.repair_anchor = age
    if component.weight > 0:
        component.level = cumulative_hazard(component, curves, age)
    foresee(component, curves)


@shared
def repair(component: Any, curves: Array) -> None:
    if component.repair_restores > 0:
        restore(component, curves, component.repair_restores, component.repair_anchor)
    if component.repair_restores == 1:
        component.reading = math.nan


@shared
def maintain(component: Any, curves: Array, share: float, renews: int) -> None:
    """A PM that takes off `share`. One that `renews` does as much as the component's own PM."""
    if renews or share > 0:
        restore(component, curves, share, component.pm_anchor)
        component.pm_anchor = component.age
    if renews:
        component.hazard, component.reading = 0.0, math.nan


@shared
def draw_life(component: Any, curves: Array) -> None:
    """Take the next threshold, or the next path."""
    if component.form == DEGRADING:
        set_out(component, component.age, 0.0)
        return
    reckon(component, curves)
    component.left = failure_threshold(component.key, component.replication, component.subject, component.lives)
    component.lives += 1
    foresee(component, curves)


@shared
def worn_share(component: Any, curves: Array) -> float:
    """Its level as a share of that at which it fails, or else the share of its kind that have failed by its age."""
    if component.form == DEGRADING:
        return hidden_level(component) / component.fails_at
    return -math.expm1(-cumulative_hazard(component, curves, component.age))


@shared_inline
def life_used(component: Any) -> float:
    return component.share * component.age / component.true_scale


@shared_inline
def price_of_age(component: Any) -> float:
    return wear_price(component, component, component.age, component.true_scale)
