"""The public name of a comparison on a scenario with `demand`."""

from abc import ABCMeta

from shopworn.results.comparison import Comparison


class _ByRegime(ABCMeta):
    def __instancecheck__(cls, result: object) -> bool:
        if cls is LongRun:
            return isinstance(result, Comparison) and result.record.long_run is not None
        return super().__instancecheck__(result)


class LongRun(Comparison, metaclass=_ByRegime):
    """Policies on orders that keep arriving. Any command's result on such a scenario counts as an instance.

    There are no `plans` and no `runs`. An overloaded policy is ranked last and has NaN for every mean. If all are
    overloaded, `best` is None.
    """
