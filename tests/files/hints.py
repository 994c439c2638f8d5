"""Following the hints of a reader's messages, as a user would."""

from scenarios.questions import answers_to, likeliest_flags
from shopworn import InputError

KEYWORDS = {
    "--column": "columns",
    "--table": "tables",
    "--read": "read_as",
    "--default": "defaults",
    "--ignore-column": "ignore_columns",
    "--ignore-table": "ignore_tables",
}


def keywords(flags):
    """The arguments of a public function that the flags stand for."""
    found = {}
    for flag in flags:
        name = KEYWORDS.get(flag.name, flag.name.removeprefix("--").replace("-", "_"))
        if flag.name.startswith("--ignore"):
            found.setdefault(name, []).append(flag.value)
        elif flag.name in KEYWORDS:
            key, _, value = flag.value.partition("=")
            found.setdefault(name, {})[key] = value
        elif flag.name == "--events":
            found.setdefault(name, {}).update(entry.split("=") for entry in flag.value.split(","))
        else:
            found[name] = flag.value
    return found


def by_the_one_command(read, *args):
    """The result, and the flags of the one command that led to it. They are none if nothing was asked."""
    try:
        return read(*args), ()
    except InputError as error:
        flags = likeliest_flags(error.problems)
        assert flags, error
    return read(*args, **keywords(flags)), flags


def every_ending(read, *args, given=()):
    """The result of each way through the questions, with the answers that led to it. A refusal fails the test."""
    flags = [flag for answer in given for flag in answer.flags]
    try:
        yield read(*args, **keywords(flags)), given
        return
    except InputError as error:
        assert all(map(answers_to, error.problems)), f"{[str(flag) for flag in flags]} leads to: {error}"
        answers = answers_to(error.problems[0])
    for answer in answers:
        assert answer not in given, f"{answer.typed} does not settle its question"
        yield from every_ending(read, *args, given=(*given, answer))
