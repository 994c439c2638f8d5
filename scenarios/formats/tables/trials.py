"""Trying the answers to a reader's questions before they are suggested.

A reader stops at the first step that leaves a doubt. So it is run again with the likeliest answers, until no further
question comes, and the user gets all of them in one message. Each answer is then tried in turn, and is withdrawn if it
leads to a refusal, or if it leaves a column out and another is then read as something else.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from scenarios.errors import InputError, Problem
from scenarios.formats.tables.reading import IGNORE_COLUMN, Reading, Roles
from scenarios.questions import Answer, Flag, Question, answers_to, likeliest_flags

T = TypeVar("T")

MOST_TRIALS = 60
# All the trials together read no more cells than this, so that a large file is refused soon.
MOST_CELLS = 3_000_000


def asking_once(reading: Reading, read: Callable[[Reading], T]) -> T:
    """`read(reading)`. If that has questions, raises `InputError` with all of them, and with the answers that work.

    `read` must change nothing but its argument. It finds the flags that no `Reading` knows in `Reading.other_flags`.
    """
    unread = reading.answered(())
    try:
        return read(reading)
    except InputError as error:
        if not any(map(answers_to, error.problems)):
            raise
        trials = _Trials(unread, read, min(MOST_TRIALS, MOST_CELLS // max(reading.cells_read, 1)))
        trials.outcomes[frozenset()] = _Outcome(error.problems, reading.roles())
        raise InputError(error.source, trials.all_problems()) from None


class _Outcome(NamedTuple):
    problems: tuple[Problem, ...]
    roles: Roles


@dataclass
class _Trials:
    reading: Reading
    read: Callable[[Reading], object]
    most: int

    def __post_init__(self) -> None:
        self.outcomes: dict[frozenset[Flag], _Outcome] = {}

    def all_problems(self) -> list[Problem]:
        """Those of the first reading, then those that come to light once its questions are answered."""
        told: dict[tuple[str, str], Problem] = {}
        given: tuple[Flag, ...] = ()
        while outcome := self._outcome(given):
            new = [problem for problem in outcome.problems if _subject(problem) not in told]
            for index, problem in enumerate(new):
                if isinstance(problem, Question):
                    beside = likeliest_flags(new[:index] + new[index + 1 :])
                    new[index] = self._with_working_answers(problem, given, beside)
            told |= {_subject(problem): problem for problem in new}
            if not (more := [flag for flag in likeliest_flags(new) if flag not in given]):
                break
            given += tuple(more)
        return list(told.values())

    def _with_working_answers(self, asked: Question, given: tuple[Flag, ...], beside: tuple[Flag, ...]) -> Question:
        """`given` led to the question, and `beside` answer the others that came with it."""
        before = self.outcomes[frozenset(given)]
        tried = {answer: self._outcome((*given, *beside, *answer.flags)) for answer in asked.answers}
        refusals = {answer: _refusals(asked, before, after) for answer, after in tried.items() if after}
        working = [answer for answer in asked.answers if not refusals.get(answer)]
        if not working and not any(asked in after.problems for after in tried.values() if after):
            # What every answer runs into is a fault of the file, and is told beside the question.
            working = [answer for answer in asked.answers if not _leaves_out(answer)] or list(asked.answers)
        meant = next((tried[answer] for answer in working if not _leaves_out(answer)), None) or before
        kept = tuple(answer for answer in working if not (_leaves_out(answer) and _misleads(tried[answer], meant)))
        return replace(asked, answers=kept, otherwise=asked.otherwise or ("" if kept else "Mend it, or rename it"))

    def _outcome(self, flags: tuple[Flag, ...]) -> _Outcome | None:
        """None if no trial is left."""
        if (key := frozenset(flags)) not in self.outcomes and len(self.outcomes) <= self.most:
            reading, problems = self.reading, tuple[Problem, ...]()
            try:
                self.read(reading := self.reading.answered(tuple(dict.fromkeys(flags))))
            except InputError as error:
                problems = error.problems
            self.outcomes[key] = _Outcome(problems, reading.roles())
        return self.outcomes.get(key)


def _subject(problem: Problem) -> tuple[str, str]:
    return problem.place, problem.cause


def _refusals(asked: Question, before: _Outcome, after: _Outcome) -> list[Problem]:
    """The question itself if it is asked again, and each new problem that no flag settles."""
    known = set(map(_subject, before.problems))
    again = [problem for problem in after.problems if _subject(problem) == _subject(asked)]
    return again + [p for p in after.problems if "--" not in p.mend and _subject(p) not in known]


def _leaves_out(answer: Answer) -> bool:
    return all(flag.name == IGNORE_COLUMN for flag in answer.flags)


def _misleads(without: _Outcome | None, meant: _Outcome) -> bool:
    """Whether a column that is read in both has another role once one is left out."""
    return without is not None and any(meant.roles.get(column, role) != role for column, role in without.roles.items())
