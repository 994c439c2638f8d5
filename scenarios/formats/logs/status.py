"""What the words and codes in a log's status column mean."""

from collections import Counter
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Literal, cast, get_args

from scenarios.errors import InputError, suggest
from scenarios.formats.logs.remarks import Remarks, some
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.formats.vocabulary import logs as words
from scenarios.formats.vocabulary.logs import NO, YES
from scenarios.questions import Answer, Flag, answer

Meaning = Literal[
    "failure", "pm", "inspection", "finding", "new", "start", "running", "idle", "stopped", "repair", "end", "ignore",
    "left", "interval",
]  # fmt: skip
RENEWALS = ("pm", "finding", "new")
# The order of a machine's events at one time. In its first instant, a start comes before the rest.
ORDER = ("inspection", "failure", "repair", "stopped", "idle", "running", "finding", "pm", "new", "end", "start")
# In --events: every word that has no other meaning.
ANY = "*"

CODES = {*YES, *NO}
REPAIRS = set(map(folded, words.REPAIRS))
KNOWN: dict[str, Meaning] = {
    **{folded(word): cast(Meaning, meaning) for meaning, names in words.EVENTS.items() for word in names},
    **dict.fromkeys((*YES, *REPAIRS), "failure"),
    **dict.fromkeys(NO, "end"),
}
_SPOKEN = {
    "failure": "a failure",
    "pm": "a PM",
    "inspection": "an inspection",
    "finding": "a PM that an inspection called for",
    "left": "a failure before that time",
    "interval": "a failure between two times",
    "new": "a new machine",
    "start": "the start of observation",
    "running": "no event",
    "idle": "idle time",
    "stopped": "a stop that is no failure",
    "repair": "the repair of a failure",
    "end": "the end of observation",
    "ignore": "left out",
}
MOST_ASKED = 12


def key(word: str) -> str:
    """A word without case and spacing. A code keeps its sign and point, so that -1 and 0.1 are not 1."""
    return folded(word) if any(c.isalpha() for c in word) else word.strip()


def uneventful(meaning: Meaning) -> Meaning:
    """Where a row does not say for how long a machine stood, a stop that is no failure is no event."""
    return "running" if meaning in ("idle", "stopped", "repair") else meaning


def read_meanings(
    table: Table, name: str, given: Mapping[str, str], spans: bool, kind: str, remarks: Remarks
) -> list[Meaning]:
    """Each row's meaning. With `spans`, a row may have no event, and 0 or a blank says just that."""
    blank_is_known = spans or kind != "log" or "" in given or ANY in given
    texts = [text or "" for text in table.texts(name, required=not blank_is_known)]
    keys = {text: key(text) for text in set(texts)}
    spelling = {keys[text]: text for text in reversed(texts)}
    counts = Counter(keys[text] for text in texts)
    chosen = chosen_meanings(given, spelling)
    catch_all = chosen.pop(ANY, None)
    known = _usual(table, name, set(counts), chosen, spans, kind)
    if catch_all:
        known = dict.fromkeys(counts.keys() - set(NO), catch_all) | {w: m for w, m in known.items() if w or spans}
    known |= chosen

    if any(known.get(word) == "failure" for word in counts.keys() - REPAIRS - ({*counts} - {*KNOWN, *chosen})):
        for text in (spelling[word] for word in counts if word in REPAIRS and word not in chosen):
            cause = f"{text!r} could be a failure, or the repair of one that has its own row"
            table.ask(texts.index(text), name, cause, *(_as(text, each, "") for each in ("failure", "repair")))
    if unknown := {spelling[word]: count for word, count in counts.most_common() if word not in known}:
        _ask_about(table, min(map(texts.index, list(unknown)[:MOST_ASKED])), name, unknown)
    said = [
        f"{repr(spelling[word][:40]) if word else 'a blank'} is {_SPOKEN[known[word]]} ({count:,})"
        for word, count in sorted(counts.most_common(2 * MOST_ASKED))
        if word in known
    ]
    rest = Counter(known[word] for word, _ in counts.most_common()[2 * MOST_ASKED :] if word in known)
    said += [f"each of {count:,} rarer words is {_SPOKEN[meaning]}" for meaning, count in rest.items()]
    remarks.assumptions.append(f"In column {table.title(name)!r}, {'; '.join(said)}.")
    return [known.get(keys[text], "ignore") for text in texts]


def read_flags(table: Table, name: str) -> list[bool]:
    """A column of yes and no, where a blank is no."""
    found = [key(text or "0") for text in table.texts(name, required=False)]
    for index, word in enumerate(found):
        if word not in (*YES, *NO, "x"):
            table.complain(index, name, "it is neither yes nor no", "Give 1 or 0")
    return [word not in NO for word in found]


def chosen_meanings(given: Mapping[str, str], spelling: Mapping[str, str]) -> dict[str, Meaning]:
    """By key, what the user says that words mean. A pattern such as "PM*" stands for those of `spelling` that fit."""
    meanings: dict[str, Meaning] = {meaning: meaning for meaning in get_args(Meaning)}
    chosen: dict[str, Meaning] = {}
    for word, meaning in ((str(word).strip(), str(meaning)) for word, meaning in given.items()):
        if folded(meaning) not in meanings:
            raise InputError.one("--events", f"{meaning!r} is not a meaning", suggest(meaning, meanings))
        if word == ANY or ANY not in word:
            chosen[key(word)] = meanings[folded(meaning)]
            continue
        for other, text in spelling.items():
            if text == word or fnmatchcase(text.casefold(), word.casefold()):
                chosen.setdefault(other, meanings[folded(meaning)])
    return chosen


def _usual(
    table: Table, name: str, present: set[str], chosen: Mapping[str, Meaning], spans: bool, kind: str
) -> dict[str, Meaning]:
    """The meanings that can be taken for granted in this column."""
    header = folded(table.title(name))
    known: dict[str, Meaning] = {**KNOWN, "": "ignore"}
    if spans:
        known |= dict.fromkeys(("", *NO), "running")
    if header.startswith("cens"):
        known["none"] = "failure"
    if present in ({"f", "s"}, {"f", "c"}) and not any(map(table.holds_dates, (*table.columns, *table.others))):
        known |= {"f": "failure", "s": "end", "c": "end"}
    if header == "censored":
        known |= {**dict.fromkeys(YES, known["0"]), **dict.fromkeys(NO, "failure")}
    elif header.startswith("cens") and present & CODES - chosen.keys():
        ways = (answer("", Flag("--events", entries)) for entries in ("1=failure,0=end", "0=failure,1=end"))
        table.ask(None, name, "programs differ on whether 1 here is a failure or the end", *ways)
    # Beside another code, or under a header such as "state", 0 and 1 need not mean what they usually do.
    foreign = {word for word in present - CODES if word.lstrip("+-").replace(".", "", 1).isdigit()}
    doubted: set[str] = set()
    if foreign - chosen.keys() or (header in map(folded, words.NOT_FAILURE_FLAGS) and present.isdisjoint(chosen)):
        doubted = {"0", "1"}
    elif any(chosen[word] == "failure" for word in present & {*foreign, "0"} & chosen.keys()):
        doubted = {"1"} if header != "censored" else set()
    if kind == "failures":
        known[""] = "failure"
    elif kind == "pms":
        known[""] = "pm"
        doubted |= {word for word in present if word in CODES or known.get(word) == "failure"}
    return {word: meaning for word, meaning in known.items() if word not in doubted}


def _as(word: str, meaning: Meaning, when: str) -> Answer:
    return answer(when, Flag("--events", f"{word:.200}={meaning}"))


def _ask_about(table: Table, line: int, name: str, unknown: dict[str, int]) -> None:
    """A code or a list of words gets no meaning, which would be pasted unread."""
    text, count = next(iter(unknown.items()))
    if len(unknown) == 1 and any(c.isalpha() for c in text):
        cause = f"{text!r:.60} is not a known event" + f" (in {count:,} rows)" * (count > 1)
        others = "If not, give =pm, =inspection, =stopped, =running, =new, =end or =ignore"
        table.ask(line, name, cause, _as(text, "failure", "If it is a failure"), otherwise=others)
        return
    counted = some([f"{text!r:.30} ({count:,})" for text, count in unknown.items()], MOST_ASKED)
    asked = list(unknown) if len(unknown) <= MOST_ASKED + 1 else [*list(unknown)[:MOST_ASKED], ANY]
    flag = Flag("--events", ",".join(f"{text}=?" for text in asked))
    mend = f"Give {flag}, with failure, pm, inspection, stopped, running, new, end or ignore for each ?"
    if not any(map(table.holds_dates, (*table.columns, *table.others))):
        mend += ". In life data, left and interval mark a failure before a row's age and between its two"
    mend += f". A {ANY} stands for all other words" * (len(unknown) > 3)
    table.complain(line, name, f"it is not known what is meant by {counted}", mend)
