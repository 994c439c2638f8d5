"""Problems that flags settle: the file may be right, but it can be read in more than one way."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from scenarios.errors import InputError, Problem, printable
from scenarios.quoting import command_line


class Flag(NamedTuple):
    """A flag of the command line, such as `Flag("--column", "job=Order")`."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return command_line(*self.words)

    @property
    def words(self) -> tuple[str, ...]:
        return (self.name, self.value) if self.value else (self.name,)


class Answer(NamedTuple):
    """The flags to give `when` something is so.

    "if it is a time" is told after the flags. A question whose first answer has "If it is a time" tells each before.
    """

    flags: tuple[Flag, ...]
    when: str = ""

    @property
    def typed(self) -> str:
        return " ".join(map(str, self.flags))


def answer(when: str, *flags: Flag) -> Answer:
    return Answer(flags, when)


@dataclass(frozen=True)
class Question(Problem):
    """Its `mend` is made of the `answers`, of which the likeliest comes first, and of what to do `otherwise`."""

    answers: tuple[Answer, ...] = ()
    otherwise: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "mend", ". ".join(filter(None, (_choice(self.answers), self.otherwise))))


def _choice(answers: tuple[Answer, ...]) -> str:
    if not answers:
        return ""
    if answers[0].when[:1].isupper():
        return "; ".join(f"{each.when}, give {each.typed}" for each in answers)
    *first, last = (f"{each.typed} {each.when}".strip() for each in answers)
    return f"Give {''.join(f'{each}, ' for each in first)}{'or ' * bool(first)}{last}"


def question(place: str, cause: str, *answers: Answer, otherwise: str = "") -> Question:
    return Question(place, cause, "", answers, otherwise)


def answers_to(problem: Problem) -> tuple[Answer, ...]:
    return problem.answers if isinstance(problem, Question) else ()


def likeliest_flags(problems: Iterable[Problem]) -> tuple[Flag, ...]:
    """Those of the first answer to each question."""
    firsts = (answers[0] for answers in map(answers_to, problems) if answers)
    return tuple(dict.fromkeys(flag for first in firsts for flag in first.flags))


def answering_command(error: InputError, command: list[str]) -> str:
    """The sentence that gives `command` with an answer to every question of `error`. "" if it asks none."""
    if not (flags := likeliest_flags(error.problems)):
        return ""
    mended = "" if all(map(answers_to, error.problems)) else "the rest is mended and "
    first = "the first answer" if len(error.problems) == 1 else "the first answer to each question"
    line = command_line(*command, *(word for flag in flags for word in flag.words))
    return f"If {mended}{first} is right, run:\n  {printable(line)}"
