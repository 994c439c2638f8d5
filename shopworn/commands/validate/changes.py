"""What a row of edits comes to: each activity from its place in the given plan to its place in the last one.

An edit times the whole plan anew, so the times at which it was made hold in no plan that the user sees.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.wording import Wording
from shopworn.commands.validate.summary import Change, ChangeKind, Shift

# Starts that differ by less are the same.
SAME_TIME = 1e-6


class Edit(NamedTuple):
    """`old` is taken out of the plan before, and `new` is put in. That gives `plan`, in which others may have moved."""

    old: Activity | None
    new: Activity | None
    plan: Plan


class _Move(NamedTuple):
    given: Activity | None
    final: Activity | None
    edited: bool  # False if it only followed others

    @property
    def stays(self) -> bool:
        given, final = self.given, self.final
        if given is None or final is None:
            return given is final
        return given.machine == final.machine and abs(given.start - final.start) <= SAME_TIME


class Changes:
    """`steps` are what was decided, in the order of time, and `shifts` what follows from that for other activities."""

    def __init__(self, scenario: Scenario, given: Plan, edits: Sequence[Edit]) -> None:
        self._scenario, self._wording, self._final = scenario, Wording.of(scenario), edits[-1].plan
        moves = [move for move in (*_operation_moves(given, edits), *_pm_moves(given, edits)) if not move.stays]
        self.steps = sorted((self._step(move) for move in moves if move.edited), key=lambda step: step.start)
        self.shifts = sorted((_shift(move) for move in moves if not move.edited), key=lambda shift: shift.start)

    def _step(self, move: _Move) -> Change:
        given, activity = move.given, move.final or move.given
        assert activity is not None
        kind, words = self._described(move)
        return Change(
            kind=kind,
            change=words,
            machine=activity.machine,
            start=activity.start,
            job=activity.job,
            operation=activity.operation,
            components=list(activity.components),
            from_machine=given.machine if given else None,
            from_start=given.start if given else None,
            date=text.date(self._wording.dates, activity.start),
            from_date=text.date(self._wording.dates, given.start) if given else None,
        )

    def _described(self, move: _Move) -> tuple[ChangeKind, str]:
        given, final, moment = move.given, move.final, self._wording.moment
        if given is None:
            assert final is not None
            return "add_pm", f"Add {final} on {self._place(final)}"
        the_pm = str(given).replace("a PM", "the PM", 1)
        if final is None:
            return "drop_pm", f"Drop {the_pm} on {self._place(given)}"
        if given.pm:
            return "move_pm", f"Move {the_pm} on {given.machine} from {moment(given.start)} to {moment(final.start)}"
        way = f"from {self._place(given)} to {self._place(final)}"
        return "move_operation", f"Move {final.described(self._scenario)} {way}, {self._turn(final)}"

    def _place(self, activity: Activity) -> str:
        return f"{activity.machine} at {self._wording.moment(activity.start)}"

    def _turn(self, activity: Activity) -> str:
        queue = execution_order(self._scenario, Plan(self._final.on(activity.machine)))
        before = queue[: queue.index(activity)]
        return f"after {before[-1].described(self._scenario)}" if before else "first there"


def _shift(move: _Move) -> Shift:
    given, final = move.given, move.final
    assert given is not None and final is not None
    return Shift(
        machine=final.machine,
        job=final.job,
        operation=final.operation,
        components=list(final.components),
        from_start=given.start,
        start=final.start,
    )


def _operation_moves(given: Plan, edits: Sequence[Edit]) -> Iterator[_Move]:
    edited = {(edit.new.job, edit.new.operation) for edit in edits if edit.new}
    before = {(each.job, each.operation): each for each in given if not each.pm}
    for final in edits[-1].plan:
        if not final.pm:
            yield _Move(before[final.job, final.operation], final, (final.job, final.operation) in edited)


def _pm_moves(given: Plan, edits: Sequence[Edit]) -> Iterator[_Move]:
    """A PM has no name. It is followed by its turn among its machine's PMs, which only an edit of it changes."""
    following = {machine: [_Move(pm, None, False) for pm in pms] for machine, pms in pms_by_machine(given).items()}
    before = given
    for old, new, plan in edits:
        origin = None
        if old and old.pm:
            origin = following[old.machine].pop(pms_by_machine(before)[old.machine].index(old)).given
        if new and new.pm:
            turn = pms_by_machine(plan)[new.machine].index(new)
            following.setdefault(new.machine, []).insert(turn, _Move(origin, None, True))
        elif old and old.pm:
            yield _Move(origin, None, True)
        before = plan
    for machine, pms in pms_by_machine(before).items():
        yield from (move._replace(final=pm) for move, pm in zip(following[machine], pms, strict=True))


def pms_by_machine(plan: Plan) -> dict[str, list[Activity]]:
    """In their order."""
    found: dict[str, list[Activity]] = {}
    for pm in sorted((activity for activity in plan if activity.pm), key=lambda pm: pm.start):
        found.setdefault(pm.machine, []).append(pm)
    return found
