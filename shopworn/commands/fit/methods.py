"""The three ways to a fitted group: from its own lives, with those of its likes, or from readings."""

from collections.abc import Callable, Mapping, Sequence

from scenarios.errors import InputError
from scenarios.formats.logs.records import Record
from shopworn.commands.fit.counting import as_if_new
from shopworn.commands.fit.estimation import checks
from shopworn.commands.fit.estimation.borrowing import estimates_among_likes
from shopworn.commands.fit.estimation.curve import mean_cumulative_failures
from shopworn.commands.fit.estimation.degradation import estimate_degradation
from shopworn.commands.fit.estimation.estimate import Estimate, estimate
from shopworn.commands.fit.estimation.group import Basis, Group
from shopworn.commands.fit.estimation.laws import LIFE_LAWS, WEIBULL, LifeLaw
from shopworn.commands.fit.estimation.paths import paths_of
from shopworn.commands.fit.history import History

# With fewer readings than this, a component's law is that of all its likes together.
FEW_READINGS = 15


def fit_group(name: str, history: History, laws: Sequence[LifeLaw] = (WEIBULL,)) -> Group:
    """Under the best of `laws`. Raises `InputError` if the history determines no estimate."""
    ranked = _ranked(history, laws) if len(laws) > 1 else ()
    found = estimate(history, LIFE_LAWS[ranked[0].law] if ranked else laws[0])
    curve, exact = mean_cumulative_failures(history, found), not len(history.brackets.low)
    weibull = found if found.law == WEIBULL.name else _weibull(history)
    return Group(
        name,
        found.shape,
        found.scale,
        dict(zip(history.conditions, found.beta.tolist(), strict=True)),
        weibull and checks.trend(history, weibull),
        checks.machines_alike(history, found) if exact else None,
        checks.law_suits(curve) if exact else None,
        history,
        found,
        curve,
        Basis("own", history.failures),
        candidates=ranked,
        weibull=weibull,
    )


def fit_among_likes(
    likes: Mapping[str, History],
    wanted: Sequence[str],
    laws: Sequence[LifeLaw],
    usual_shape: Callable[[LifeLaw], float],
) -> dict[str, Group]:
    """The `wanted` of a kind's groups. The law is the one that is best for all of them together."""
    records = [record for history in likes.values() for record in history.records]
    kind = History(records, (), next(iter(likes.values())).renews)
    ranked = _ranked(kind, laws) if len(laws) > 1 else ()
    law, weibull = LIFE_LAWS[ranked[0].law] if ranked else laws[0], _weibull(kind)
    estimates = dict(zip(likes, estimates_among_likes(list(likes.values()), law, usual_shape(law)), strict=True))

    def group(name: str, history: History, found: Estimate) -> Group:
        others = tuple(other for other in likes if other != name)
        return Group(
            name,
            found.shape,
            found.scale,
            {},
            weibull and checks.trend(kind, weibull),
            None,
            None,
            history,
            found,
            mean_cumulative_failures(history, found) if history.oldest else None,
            Basis("borrowed" if weibull and others else "assumed", kind.failures, others, kind),
            candidates=ranked,
            weibull=weibull,
        )

    return {name: group(name, likes[name], estimates[name]) for name in wanted}


def fit_readings(name: str, records: Sequence[Record], likes: Sequence[Record], fails_at: float, noisy: bool) -> Group:
    """`likes` include `records`. Raises `InputError` if the readings determine no law."""
    history = History([as_if_new(record) for record in records], (), renews=True)
    paths, basis = paths_of(records, fails_at), Basis("own", history.failures)
    if paths.readings < FEW_READINGS and len(likes) > len(records):
        kind = History([as_if_new(record) for record in likes], (), renews=True)
        others = tuple(other for other in kind.machines if other not in history.machines)
        paths, basis = paths_of(likes, fails_at), Basis("borrowed", kind.failures, others, kind)
    found = estimate_degradation(paths, noisy)
    return Group(name, found.shape, found.scale, {}, None, None, None, history, found, None, basis, paths=paths)


def _ranked(history: History, laws: Sequence[LifeLaw]) -> tuple[Estimate, ...]:
    """Those of the laws that can be fitted, the best by AIC first."""
    fitted = (_if_any(history, law) for law in laws)
    return tuple(sorted(filter(None, fitted), key=lambda found: found.aic))


def _weibull(history: History) -> Estimate | None:
    return _if_any(history, WEIBULL)


def _if_any(history: History, law: LifeLaw) -> Estimate | None:
    try:
        return estimate(history, law, with_limits=False)
    except InputError:
        return None
